#!/bin/sh
# Install or upgrade lmd, and give the worker a login that is no superuser.
set -eu

lmd install --runtime-dir /var/lib/lmd/runtime
psql --no-psqlrc --quiet --set ON_ERROR_STOP=1 <<'SQL'
\getenv password LMD_WORKER_PASSWORD
SELECT 'CREATE ROLE lmd_worker LOGIN IN ROLE lmd_planner' WHERE to_regrole('lmd_worker') IS NULL
\gexec
ALTER ROLE lmd_worker PASSWORD :'password';
SQL
