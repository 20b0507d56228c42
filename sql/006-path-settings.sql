-- Two more values for allowInPath. A replica of the first release ignores them, and goes on refusing such paths.

alter table antgate.settings
  drop constraint allow_in_path_is_known,
  add constraint allow_in_path_is_known check (
    allow_in_path <@ array['encoded-slash', 'semicolon', 'percent', 'double-slash', 'encoded-dot', 'backslash']
    and coalesce(array_ndims(allow_in_path), 1) = 1
  );
