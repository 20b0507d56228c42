-- What apps are told of a user beside the name. The triggers on this table compare whole rows, so a change to either
-- column is audited and announced to replicas.

alter table antgate.user add email text, add display_name text;

-- The file of `serve --policy`.
create table antgate.served_file (
  id integer primary key default 1 constraint served_file_is_one_row check (id = 1),
  -- Null while no file is served.
  name text,
  -- Of the file that served_user describes. An older replica moves policy_state.imported_digest and not this.
  digest text,
  -- Of the files before it, the latest first.
  earlier_digests text[] not null default '{}',
  syncs_users boolean not null default false
);
insert into antgate.served_file default values;

-- The users whom that file lists, and those whom it has dropped and who still exist.
create table antgate.served_user (
  username text primary key,
  -- Tells them from a later user of the same name. No foreign key, which would stop a loader's TRUNCATE.
  uid integer,
  is_listed boolean not null,
  -- A hash of the last password that was taken from the file: '' if it gave none, and null if that is not known.
  password_mark text,
  -- False while the password that the file has now may be one that was not taken.
  is_settled boolean not null,
  -- Which of the keys that give access the file had for them, with spaces between.
  keys text not null
);

-- antgate may run as a role that was granted the tables of its day. Whoever can read sessions can be trusted with these.
do $$
declare
  found record;
begin
  for found in
    select privilege_type, case grantee when 0 then 'public' else grantee::regrole::text end as grantee
    from pg_class, aclexplode(relacl) where pg_class.oid = 'antgate.session'::regclass and grantee <> relowner
  loop
    execute format('grant %s on antgate.served_file, antgate.served_user to %s', found.privilege_type, found.grantee);
  end loop;
end $$;
