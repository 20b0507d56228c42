-- What visitors' pages refer to, and the keys that sign assertions.

-- Texts that one replica writes for any other to find: denials by their reference, and long return URLs. Each is
-- encrypted under its key, of which only the hash is here.
create table antgate.shelf (
  key_hash text primary key,
  kind text not null,
  sealed text not null,
  -- The bytes of this kind written so far, this row's included. Rows too far behind the latest are deleted.
  up_to bigint not null,
  expires_at timestamptz not null
);
create index shelf_by_age on antgate.shelf (kind, up_to);

create table antgate.signing_key (
  id text primary key,
  -- A JWK.
  public_key jsonb not null,
  -- Encrypted under ANTGATE_SECRET_KEY.
  sealed_private_key text not null,
  created_at timestamptz not null default now(),
  -- Null for the newest key. The key that signs is the one whose time ends next.
  signs_until timestamptz
);
create unique index signing_key_has_one_newest on antgate.signing_key ((true)) where signs_until is null;

create function antgate.announce_signing_keys() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
  perform antgate.announce('signing_key', null);
  return null;
end $$;

-- For each row, so that a sweep which finds nothing wakes nobody.
create trigger announce after insert or delete or update of signs_until on antgate.signing_key
  for each row execute function antgate.announce_signing_keys();
create trigger announce_truncate after truncate on antgate.signing_key
  execute function antgate.announce_signing_keys();

alter table antgate.signing_key enable always trigger announce, enable always trigger announce_truncate;

-- antgate may run as a role that was granted the tables of its day. It gets the rights that it has on sessions.
do $$
declare
  found record;
begin
  for found in
    select privilege_type, case grantee when 0 then 'public' else grantee::regrole::text end as grantee
    from pg_class, aclexplode(relacl) where pg_class.oid = 'antgate.session'::regclass and grantee <> relowner
  loop
    execute format('grant %s on antgate.shelf, antgate.signing_key to %s', found.privilege_type, found.grantee);
  end loop;
end $$;
