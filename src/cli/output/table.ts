import stringWidth from 'string-width';
import { paint, printable } from './terminal.ts';

type Cell = string | number | null | undefined;

/** Each heading, with the way to its cell. */
export type Columns<Item> = Readonly<Record<string, (item: Item) => Cell>>;

/** A longer cell is shown whole, but pushes only its own row out of line. */
const MAX_COLUMN_WIDTH = 80;

/** A column that is empty in every row is left out. */
export function formatTable<Item>(items: readonly Item[], columns: Columns<Item>): string {
  const filled = Object.entries(columns)
    .map(([heading, cellOf]) => ({ heading, cells: items.map((item) => printable(String(cellOf(item) ?? ''))) }))
    .filter(({ cells }) => cells.some((cell) => cell !== ''))
    .map(({ heading, cells }) => padded([heading, ...cells.map((cell) => cell || '-')]));
  const line = (row: number): string =>
    filled
      .map((cells) => cells[row])
      .join('  ')
      .trimEnd();
  return [paint('bold', line(0)), ...items.map((_, index) => line(index + 1))].join('\n');
}

/** In UTC, to the second. */
export function formatTime(time: string | null): string | null {
  return time && `${new Date(time).toISOString().slice(0, 19)}Z`;
}

function padded(cells: readonly string[]): string[] {
  const widths = cells.map((cell) => stringWidth(cell));
  const widest = Math.max(...widths.filter((width) => width <= MAX_COLUMN_WIDTH));
  return cells.map((cell, row) => cell + ' '.repeat(Math.max(0, widest - (widths[row] as number))));
}
