#!/bin/sh
# Install what lmd needs from Debian or Ubuntu, if it is missing: PostgreSQL, PostGIS, pgRouting,
# PL/Python and Python's venv. With --tests, also Chromium, GDAL's tools and PgBouncer.
# No cluster is created, started or stopped.
set -eu

OLDEST_POSTGRES=15
NO_CLUSTER=/etc/postgresql-common/createcluster.d/zz-lmd-install.conf
POLICY=/usr/sbin/policy-rc.d

fail() {
    printf 'Error: %s\nHint: %s\n' "$1" "$2" >&2
    exit 1
}

has() { command -v "$1" >/dev/null; }

# They bring the server itself with them.
server_packages() {
    echo "postgresql-$1-postgis-3 postgresql-$1-pgrouting postgresql-plpython3-$1"
}

installed_majors() {
    for program in /usr/lib/postgresql/*/bin/initdb; do
        if [ -x "$program" ]; then echo "$program" | cut -d/ -f5; fi
    done | sort -rn
}

has_extensions() {
    for extension in postgis pgrouting plpython3u; do
        [ -f "$1/extension/$extension.control" ] || return 1
    done
}

has_server() {
    for major in $(installed_majors); do
        if [ "$major" -ge $OLDEST_POSTGRES ] && has_extensions "/usr/share/postgresql/$major"; then
            return 0
        fi
    done
    ! has apt-get && has pg_config && has_extensions "$(pg_config --sharedir)"
}

offered() {
    for package in "$@"; do
        LC_ALL=C apt-cache policy "$package" | grep -q 'Candidate: [0-9]' || return 1
    done
}

# A version that is installed already, if all its extensions are offered; or else the newest such.
choose_major() {
    others=$(apt-cache pkgnames postgresql-plpython3- | sed 's/.*-//' | grep -x '[0-9]*' | sort -rn)
    for major in $(installed_majors) $others; do
        # shellcheck disable=SC2046
        if [ "$major" -ge $OLDEST_POSTGRES ] && offered $(server_packages "$major"); then
            echo "$major"
            return
        fi
    done
    fail "apt offers no PostgreSQL $OLDEST_POSTGRES or later with PostGIS, pgRouting and PL/Python" \
        "Use Debian 12 or Ubuntu 24.04 or later, or add the PostgreSQL project's apt repository."
}

missing() {
    has_server || echo server
    if has apt-get && ! /usr/bin/python3 -c 'import ensurepip' 2>/dev/null; then
        echo python3-venv
    fi
    if [ "${1-}" = --tests ]; then
        has chromium || has chromium-browser || echo chromium
        has ogrinfo || echo gdal-bin
        has pgbouncer || [ -x /usr/sbin/pgbouncer ] || echo pgbouncer
    fi
}

# Debian's packages would make a cluster on port 5432 and start every cluster that they find.
keep_clusters_as_they_are() {
    trap 'rm -f $NO_CLUSTER ${own_policy-}' EXIT
    trap 'exit 1' HUP INT TERM
    mkdir -p "$(dirname $NO_CLUSTER)"
    echo 'create_main_cluster = off' >$NO_CLUSTER
    if [ ! -e $POLICY ]; then
        own_policy=$POLICY
        printf '#!/bin/sh\ncase "$*" in *postgresql* | *pgbouncer*) exit 101 ;; esac\n' >$POLICY
        chmod 755 $POLICY
    fi
}

wanted=$(missing "$@" | xargs)
[ -n "$wanted" ] || exit 0
names=$(echo "$wanted" | sed 's/ /, /g; s/server/PostgreSQL with PostGIS, pgRouting and PL\/Python/')
has apt-get || fail "missing: $names" "Install them with your system's package manager."
if [ "$(id -u)" -ne 0 ]; then
    has sudo || fail "missing: $names" "Have root run: sh $0 $*"
    echo "Missing: $names. Installing with sudo."
    exec sudo sh "$0" "$@"
fi

umask 022
export DEBIAN_FRONTEND=noninteractive NEEDRESTART_SUSPEND=1
echo "Reading apt's package lists"
apt-get update -qq || echo "Some lists could not be refreshed; going on with the others." >&2
packages=
for item in $wanted; do
    case $item in
    server) major=$(choose_major) && item=$(server_packages "$major") || exit 1 ;;
    chromium) offered chromium || item=chromium-browser ;;
    esac
    packages="$packages $item"
done
echo "Installing with apt:$packages"
keep_clusters_as_they_are
# shellcheck disable=SC2086
apt-get install -y -qq --no-install-recommends --no-upgrade -o DPkg::Lock::Timeout=300 \
    -o Dpkg::Use-Pty=0 $packages >/dev/null </dev/null
