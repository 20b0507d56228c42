-- What apps are told of a user beside the name. The triggers on this table compare whole rows, so a change to either
-- column is audited and announced to replicas.

alter table antgate.user add email text, add display_name text;
