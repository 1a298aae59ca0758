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

free_port() {
    python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])'
}

# Starts a server with TLS, and a standby with a self-signed certificate, on loopback until the shell
# exits. Exports their URLs as HTTPTASK_TEST_POSTGRES and HTTPTASK_TEST_STANDBY.
start_postgres() {
    local folder port standby programs owner=()
    folder=$(mktemp -d)
    port=$(free_port)
    programs=$(find /usr/lib/postgresql/*/bin -name pg_ctl -printf '%h\n' | sort -V | tail -n 1)
    (
        cd "$folder" || exit
        openssl req -x509 -newkey rsa:2048 -noenc -subj /CN=authority -keyout ca.key -out ca.pem
        openssl req -x509 -newkey rsa:2048 -noenc -subj /CN=server -keyout primary.key -out primary.pem -CA ca.pem -CAkey ca.key \
            -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE
        openssl req -x509 -newkey rsa:2048 -noenc -subj /CN=127.0.0.1 -keyout standby.key -out standby.pem
    ) 2>"$folder/openssl.log"
    # PostgreSQL refuses to run as root.
    if [[ $EUID -eq 0 ]]; then
        chown -R postgres "$folder"
        owner=(runuser -u postgres --)
    fi
    owner+=(env --chdir "$folder")
    serve() {
        "${owner[@]}" "$programs/pg_ctl" start --pgdata "$1" --silent --log "$1.log" --options \
            "-h 127.0.0.1 -p $2 -k $folder -N 300 -c ssl=on -c ssl_cert_file=$folder/$1.pem -c ssl_key_file=$folder/$1.key"
    }
    local stop="${owner[*]} $programs/pg_ctl stop --silent --mode immediate --pgdata"
    # shellcheck disable=SC2064 # The variables are local, so they are expanded now.
    trap "$stop standby; $stop primary; rm -rf $folder" EXIT

    "${owner[@]}" "$programs/initdb" --pgdata primary --username test --auth trust --no-sync >/dev/null
    serve primary "$port"
    "${owner[@]}" "$programs/pg_basebackup" --pgdata standby --host "$folder" --port "$port" --username test \
        --write-recovery-conf --checkpoint fast --no-sync
    standby=$(free_port)
    serve standby "$standby"
    export HTTPTASK_TEST_POSTGRES="postgres://test@127.0.0.1:$port/postgres?sslmode=verify-full&sslrootcert=$folder/ca.pem"
    export HTTPTASK_TEST_STANDBY="postgres://test@127.0.0.1:$standby/postgres?sslmode=verify-full&sslrootcert=$folder/standby.pem"
}
