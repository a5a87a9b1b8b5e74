# Source this to start a throw-away PostgreSQL cluster on loopback. `stop_postgres` removes it.
# The server is the one in the folder LINEWARD_TEST_PG_BIN, if that is set; or else conda-forge's
# current one, if micromamba can install it; or else Debian's.
pg_folder=$(mktemp -d)
pg_port=$(python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])')
pg_as=""
echo throw-away >"$pg_folder/password"
if [ "$(id -u)" = 0 ]; then # PostgreSQL refuses to run as root.
    chown -R nobody "$pg_folder"
    pg_as="runuser -u nobody --"
fi
if [ -n "${LINEWARD_TEST_PG_BIN:-}" ]; then
    pg_bin=$LINEWARD_TEST_PG_BIN
elif hash micromamba 2>/dev/null &&
    micromamba create -y -q -p "$pg_folder/server" --override-channels -c conda-forge postgresql; then
    pg_bin=$pg_folder/server/bin
else
    pg_bin=$(ls -d /usr/lib/postgresql/*/bin | sort -V | tail -n 1)
fi
"$pg_bin/postgres" --version
(cd / && $pg_as "$pg_bin/initdb" -D "$pg_folder/data" -U owner -A scram-sha-256 \
    --pwfile "$pg_folder/password" --locale C.UTF-8 >/dev/null)
cat >>"$pg_folder/data/postgresql.conf" <<CONF
listen_addresses = '127.0.0.1'
port = $pg_port
unix_socket_directories = ''
CONF
export LINEWARD_TEST_PG_CTL="$pg_as $pg_bin/pg_ctl -D $pg_folder/data -l $pg_folder/log -w -s"
export LINEWARD_TEST_POSTGRES="postgresql://owner:throw-away@127.0.0.1:$pg_port/postgres"
(cd / && $LINEWARD_TEST_PG_CTL start)

stop_postgres() {
    (cd / && $LINEWARD_TEST_PG_CTL stop -m immediate) || true
    rm -rf "$pg_folder"
}
