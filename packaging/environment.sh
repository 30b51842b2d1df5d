# Sourced by `run` and `test`. `prepare [EXTRA]` makes the virtual environment and keeps it up to date.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=${EEGREVIEW_VENV:-$root/.venv}

find_python() {
    for name in ${PYTHON:-} python3 python python3.14 python3.13 python3.12 python3.11; do
        if "$name" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$name"
            return
        fi
    done
    echo "eegreview needs Python 3.11 or later, and none was found. Set PYTHON to its path." >&2
    return 1
}

prepare() {
    local extra=${1:-} python stamp
    if ! "$venv/bin/python" -m pip --version >/dev/null 2>&1; then
        python=$(find_python)
        "$python" -m venv "$venv" >&2 || {
            echo "No virtual environment could be made. On Debian or Ubuntu: sudo apt-get install python3-venv" >&2
            return 1
        }
    fi
    stamp=$venv/installed-${extra:-program}
    if [ "$(cat "$stamp" 2>/dev/null)" != "$root $(cksum <"$root/pyproject.toml")" ]; then
        echo "Installing into $venv. The first time, this takes a few minutes." >&2
        "$venv/bin/python" -m pip install --quiet --disable-pip-version-check --editable "$root${extra:+[$extra]}" >&2
        echo "$root $(cksum <"$root/pyproject.toml")" >"$stamp"
    fi
}

# Prints the system libraries that Qt lacks, with the command that installs them. With True, also those for X11.
missing_libraries() {
    "$venv/bin/python" -c "from eegreview.gui.system_check import missing_libraries as m; print(m(for_x11=$1), end='')"
}
