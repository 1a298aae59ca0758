# shellcheck shell=bash
# Installs and starts the programs that the tests and the benchmark need.

install_debian() {
    local root=()
    [[ $EUID -eq 0 ]] || root=(sudo)
    if [[ $(dpkg-query --show --showformat '${db:Status-Status}\n' "$@" 2>/dev/null | grep -c '^installed') -ne $# ]]; then
        "${root[@]}" apt-get update -qq
        "${root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes "$@" >/dev/null
    fi
}

# Fills the virtual environment $1 from the requirements $2, and puts it on the PATH.
install_python() {
    if ! cmp --silent "$2" "$1/requirements.txt"; then
        python3 -m venv --clear "$1"
        "$1/bin/pip" install --quiet --disable-pip-version-check --requirement "$2"
        cp "$2" "$1/requirements.txt"
    fi
    PATH="$(realpath "$1")/bin:$PATH"
}

# Starts a server with TLS on loopback until the shell exits, and exports HTTPTASK_TEST_POSTGRES.
start_postgres() {
    local folder port programs owner=()
    folder=$(mktemp -d)
    port=$(python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])')
    programs=$(find /usr/lib/postgresql/*/bin -name pg_ctl -printf '%h\n' | sort -V | tail -n 1)
    (
        cd "$folder" || exit
        openssl req -x509 -newkey rsa:2048 -noenc -subj /CN=authority -keyout ca.key -out ca.pem
        openssl req -x509 -newkey rsa:2048 -noenc -subj /CN=server -keyout server.key -out server.pem -CA ca.pem -CAkey ca.key \
            -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE
    ) 2>"$folder/openssl.log"
    # PostgreSQL refuses to run as root.
    if [[ $EUID -eq 0 ]]; then
        chown -R postgres "$folder"
        owner=(runuser -u postgres --)
    fi
    owner+=(env --chdir "$folder")
    "${owner[@]}" "$programs/initdb" --pgdata data --username test --auth trust --no-sync >/dev/null
    "${owner[@]}" "$programs/pg_ctl" start --pgdata data --silent --log log --options \
        "-h 127.0.0.1 -p $port -k $folder -N 300 -c ssl=on -c ssl_cert_file=$folder/server.pem -c ssl_key_file=$folder/server.key"
    # shellcheck disable=SC2064 # The variables are local, so they are expanded now.
    trap "${owner[*]} $programs/pg_ctl stop --pgdata data --silent --mode immediate; rm -rf $folder" EXIT
    export HTTPTASK_TEST_POSTGRES="postgres://test@127.0.0.1:$port/postgres?sslmode=verify-full&sslrootcert=$folder/ca.pem"
}
