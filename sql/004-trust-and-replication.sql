-- Triggers that take no editor's word, notice a gap in the history, stay out of a logical replica's way, and look
-- for cycles in linear time.

-- This also keeps policy edits out while their triggers are replaced.
alter table antgate.policy_state
  -- The transaction that made the latest revision.
  add last_transaction text,
  -- The earliest revision that the audit log can still lead back to.
  add reaches_back_to integer not null default 0;

-- Rows may have been deleted already, and nothing says whether the cut went through the oldest revision that is left.
update antgate.policy_state set reaches_back_to = coalesce((select min(revision) from antgate.audit), revision)
where not exists (select from antgate.audit where id = 1);

-- Anyone can set a setting. It counts only from a database role that could forge a session anyway, as antgate's can.
create function antgate.hint(name text) returns text
language sql stable set search_path = pg_catalog, pg_temp as $$
  select nullif(current_setting('antgate.' || name, true), '')
  where has_table_privilege(coalesce(nullif(current_setting('role'), 'none'), session_user), 'antgate.session', 'insert')
$$;

create or replace function antgate.actor() returns text
language sql stable set search_path = pg_catalog, pg_temp as $$
  select coalesce(antgate.hint('actor'), 'sql:' || session_user)
$$;

-- With its time, since a database that is restored elsewhere meets the same transaction ids again.
create function antgate.this_transaction() returns text
language sql set search_path = pg_catalog, pg_temp as $$
  select concat_ws(' ', pg_current_xact_id(), extract(epoch from now()))
$$;

create or replace function antgate.transaction_revision() returns integer
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
  update antgate.policy_state set revision = revision + 1, last_transaction = antgate.this_transaction()
  where last_transaction is distinct from antgate.this_transaction();
  if found then
    perform antgate.announce('policy', null);
  end if;
  return (select revision from antgate.policy_state);
end $$;

-- True while a subscription copies the publisher's rows, its history and its change feed among them.
create function antgate.is_replicating() returns boolean
language sql stable set search_path = pg_catalog, pg_temp as $$
  select current_setting('session_replication_role') = 'replica' and exists (
    select from pg_subscription_rel join pg_class on pg_class.oid = srrelid where relnamespace = 'antgate'::regnamespace)
$$;

create or replace function antgate.announce(kind text, keys text[]) returns void
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
  if cardinality(keys) = 0 or antgate.is_replicating() then
    return;
  elsif keys is null or cardinality(keys) > 1000 then
    insert into antgate.change (kind) values (kind);
  else
    insert into antgate.change (kind, key) select distinct kind, key from unnest(keys) as key;
  end if;
  notify antgate_change;
end $$;

-- Logical replication copies rows and leaves sequences behind, so that every later write would meet a used id.
create function antgate.catch_up_sequences() returns void
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  name text;
  ids regclass;
  highest bigint;
begin
  foreach name in array array['menu', 'role', 'user', 'audit', 'change'] loop
    ids := pg_get_serial_sequence(format('antgate.%I', name), 'id');
    begin
      execute format('lock table antgate.%I in access share mode nowait', name);
    exception when lock_not_available then
      -- A loader has emptied it, and no start or command should wait for that.
      continue;
    end;
    execute format('select max(id) from antgate.%I', name) into highest;
    if highest > coalesce(pg_sequence_last_value(ids), 0) then
      perform setval(ids, highest);
    end if;
  end loop;
end $$;

-- A branch at a time: as one query it would wait for a lock on any of these tables, so that a loader which has
-- emptied the rules would hold up locking a user.
create or replace function antgate.audit_image(entity text, image jsonb) returns jsonb
language plpgsql stable strict set search_path = pg_catalog, pg_temp as $$
begin
  if entity = 'user' then
    return image || jsonb_build_object('password', case when image->>'password' is not null then 'set' end);
  elsif entity = 'role_inheritance' then
    return image || jsonb_build_object(
      'higher_role', (select name from antgate.role where id = (image->>'higher')::integer),
      'lower_role', (select name from antgate.role where id = (image->>'lower')::integer));
  end if;
  if image ? 'uid' then
    image := image || jsonb_build_object('username', (select username from antgate.user where id = (image->>'uid')::integer));
  elsif image ? 'mid' then
    image := image || jsonb_build_object('pattern', (select pattern from antgate.menu where id = (image->>'mid')::integer));
  end if;
  if image ? 'rid' then
    image := image || jsonb_build_object('role', (select name from antgate.role where id = (image->>'rid')::integer));
  end if;
  return image - 'token_hash' - 'last_used_at';
end $$;

create or replace function antgate.record_changes() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp set jit = off as $$
declare
  -- Rows of a link table have no id, and are known by all that they hold.
  keyed constant text := 'select coalesce(image->''id'', image) as key, image from (select to_jsonb(r) as image from %s r) i';
  nothing constant text := 'select null::jsonb as key, null::jsonb as image where false';
  changes constant text := format(
    'select o.image as before, n.image as after from (%s) o full join (%s) n using (key)
     where o.image - ''last_used_at'' is distinct from n.image - ''last_used_at''',
    case tg_op when 'INSERT' then nothing when 'TRUNCATE' then format(keyed, tg_relid::regclass) else format(keyed, 'old_rows') end,
    case when tg_op in ('INSERT', 'UPDATE') then format(keyed, 'new_rows') else nothing end);
  changed boolean;
  keys text[];
begin
  if antgate.is_replicating() then
    return null;
  end if;
  execute format('select exists (%s)', changes) into changed;
  if not changed then
    return null;
  end if;

  execute format(
    'insert into antgate.audit (actor, revision, entity, before, after)
     select $1, $2, $3, antgate.audit_image($3, before), antgate.audit_image($3, after) || case
       when before->>''password'' <> after->>''password'' then jsonb_build_object(''password'', $4) else ''{}'' end
     from (%s) c', changes)
  using antgate.actor(),
    case when tg_argv[0] = 'policy' then antgate.transaction_revision() end,
    tg_table_name::text,
    case when antgate.hint('rehashing') = 'on' then 'upgraded' else 'changed' end;

  if tg_argv[0] = 'identity' then
    execute format(
      'select array_agg(coalesce(image->>''uid'', image->>''id''))
       from (%s limit 1001) c, unnest(array[before, after]) as image where image is not null', changes) into keys;
    perform antgate.announce('user', keys);
  end if;
  return null;
end $$;

drop trigger record on antgate.candidate;
create trigger record after insert or delete on antgate.candidate
  for each row when (not antgate.is_replicating()) execute function antgate.record_candidate();
alter table antgate.candidate enable always trigger record;

create or replace function antgate.announce_sessions() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
  if tg_op = 'TRUNCATE' then
    perform antgate.announce('user', null);
  elsif tg_op = 'UPDATE' then
    perform antgate.announce('credential', array[old.token_hash]);
  -- The sweeper removes only what every replica already knows to have expired.
  elsif antgate.hint('sweeping') is distinct from 'on' then
    perform antgate.announce('credential', array(select token_hash from old_rows));
  end if;
  return null;
end $$;

create or replace function antgate.end_sessions_of_old_password() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  kept constant text := antgate.hint('keep_session');
begin
  if antgate.hint('rehashing') is distinct from 'on' then
    delete from antgate.session
    where id::text is distinct from kept and uid in (
      select n.id from new_rows n left join old_rows o using (id) where n.password is distinct from o.password);
  end if;
  return null;
end $$;

create or replace function antgate.refuse_lost_role() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  weakened text;
begin
  if antgate.is_replicating() then
    return null;
  elsif tg_op = 'TRUNCATE' then
    -- Every link went, which closes a rule unless something else can grant.
    select m.pattern into weakened
    from antgate.audit a join antgate.menu m on m.id = (a.before->>'mid')::integer
    where a.entity = 'menu_role' and a.revision = (
        select revision from antgate.policy_state where last_transaction = antgate.this_transaction())
      and (m.access is not null or (select allow_if_all_abstain from antgate.settings));
  elsif not exists (select from antgate.role where id = old.id) then
    select m.pattern into weakened from antgate.menu_role l join antgate.menu m on m.id = l.mid where l.rid = old.id;
  end if;
  if weakened is not null then
    raise restrict_violation using constraint = 'role_is_used_by_a_rule', message = format(
      'the rule %s would lose a role, and could admit more callers; edit or remove the rule first', weakened);
  end if;
  return null;
end $$;

-- A revision that has lost any of its rows cannot be undone: the rest could bring a rule back without its roles.
create function antgate.note_lost_history() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  latest_lost integer;
begin
  if tg_op = 'TRUNCATE' then
    latest_lost := (select revision from antgate.policy_state);
  elsif tg_op = 'DELETE' then
    latest_lost := (select max(revision) from old_rows);
  else
    latest_lost := (select max(revision) from (
      select id, revision, entity, before, after from old_rows
      except select id, revision, entity, before, after from new_rows) altered);
  end if;
  update antgate.policy_state set reaches_back_to = latest_lost where reaches_back_to < latest_lost;
  return null;
end $$;

create trigger lock_policy before update or delete or truncate on antgate.audit execute function antgate.lock_policy();
create trigger note_update after update on antgate.audit
  referencing old table as old_rows new table as new_rows execute function antgate.note_lost_history();
create trigger note_delete after delete on antgate.audit
  referencing old table as old_rows execute function antgate.note_lost_history();
create trigger note_truncate after truncate on antgate.audit execute function antgate.note_lost_history();
alter table antgate.audit enable always trigger lock_policy, enable always trigger note_update,
  enable always trigger note_delete, enable always trigger note_truncate;

-- One depth-first walk for each statement, over the roles below its new steps. The planner's settings keep a table
-- that has just grown from being scanned once for each role.
drop trigger refuse_cycle on antgate.role_inheritance;
create or replace function antgate.refuse_cycle() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp
set enable_seqscan = off set enable_nestloop = off set jit = off as $$
declare
  -- Roles are numbered from 1. The steps that leave a role are a linked list.
  ids integer[];
  highers integer[];
  lowers integer[];
  first_step integer[];
  next_step integer[];
  is_on_path boolean[];
  path integer[];
  depth integer;
  step integer;
begin
  with recursive below (id) as (
    select lower from new_rows
    union
    select unnest(array(select lower from antgate.role_inheritance where higher = below.id)) from below
  ), numbered as (
    select id, row_number() over ()::integer as number from below
  )
  select array(select id from numbered order by number), array_agg(steps.number), array_agg(numbered.number)
  into ids, highers, lowers
  from (
    select number, unnest(array(select lower from antgate.role_inheritance where higher = numbered.id)) as id from numbered
  ) steps join numbered using (id);
  if highers is null then
    return null;
  end if;

  first_step := array_fill(0, array[cardinality(ids)]);
  next_step := array_fill(0, array[cardinality(highers)]);
  is_on_path := array_fill(false, array[cardinality(ids)]);
  path := first_step;
  for each_step in 1 .. cardinality(highers) loop
    next_step[each_step] := first_step[highers[each_step]];
    first_step[highers[each_step]] := each_step;
  end loop;

  -- Each step is taken once, so a role that was walked before has none left.
  for start in 1 .. cardinality(ids) loop
    depth := 1;
    path[1] := start;
    while depth > 0 loop
      step := first_step[path[depth]];
      is_on_path[path[depth]] := step > 0;
      if step = 0 then
        depth := depth - 1;
      elsif is_on_path[lowers[step]] then
        raise check_violation using constraint = 'hierarchy_has_no_cycle', message = format(
          '%s > %s would make a cycle in the hierarchy',
          (select name from antgate.role where id = ids[highers[step]]),
          (select name from antgate.role where id = ids[lowers[step]]));
      else
        first_step[path[depth]] := next_step[step];
        depth := depth + 1;
        path[depth] := lowers[step];
      end if;
    end loop;
  end loop;
  return null;
end $$;

create trigger refuse_cycle after insert on antgate.role_inheritance
  referencing new table as new_rows execute function antgate.refuse_cycle();
create trigger refuse_updated_cycle after update on antgate.role_inheritance
  referencing new table as new_rows execute function antgate.refuse_cycle();
alter table antgate.role_inheritance
  enable always trigger refuse_cycle, enable always trigger refuse_updated_cycle;
