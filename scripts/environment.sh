# Sourced by the other scripts. `use_environment EXTRA...` makes the virtual environment on first use, and enters it.
#
#   MPIGRAPH_MPI=site   use the MPI on PATH, not the mpich wheel
#   MPIGRAPH_VENV=DIR   where the environment lives
#   PYTHON=python3.12   the interpreter to make it with

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

fail() {
    echo "mpigraph: error: $*" >&2
    exit 2
}

make_environment() {
    local venv=$1 python=${PYTHON:-python3}
    "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
        fail "Python 3.11 or later is needed. Name one with PYTHON=..."
    "$python" -m venv "$venv" || fail "$python cannot make a virtual environment. Install its venv module"
}

# The file STAMP says that mpigraph is installed, and STAMP-EXTRAS that those extras are too.
install_missing() {
    local venv=$1 stamp=$2 extras=$3
    local wanted=(--requirement "$venv/requirements.txt")
    [[ -e $stamp-$extras ]] && return
    echo "mpigraph: setting up $venv; this happens once" >&2
    [[ -x $venv/bin/pip ]] || make_environment "$venv"
    "$venv/bin/python" "$root/scripts/requirements.py" ${extras//,/ } >"$venv/requirements.txt" || exit
    # To install mpigraph again, pip would first remove its command, from under any job that is running.
    [[ -e $stamp ]] || wanted+=(--editable "$root")
    "$venv/bin/python" -m pip install --quiet "${wanted[@]}" || fail "pip could not install mpigraph"
    touch "$stamp" "$stamp-$extras"
}

use_environment() {
    local venv stamp extras=$*
    case ${MPIGRAPH_MPI:-wheel} in
        wheel) venv=${MPIGRAPH_VENV:-$root/.venv} extras="mpich${extras:+ $extras}" ;;
        site) venv=${MPIGRAPH_VENV:-$root/.venv-site} ;;
        *) fail "MPIGRAPH_MPI must be wheel or site, not $MPIGRAPH_MPI" ;;
    esac
    extras=${extras// /,}
    stamp=$venv/installed-$({ echo "$root"; cat "$root/pyproject.toml"; } | cksum | cut -d ' ' -f 1)
    if [[ ! -e $stamp-$extras ]]; then
        mkdir -p "$venv"
        (
            flock 9 2>/dev/null || true # jobs that start together must not install at once
            install_missing "$venv" "$stamp" "$extras"
        ) 9>"$venv/lock" >&2 || exit
    fi
    PATH=$(cd "$venv" && pwd)/bin:$PATH
    # Images often set this. But the package is installed in place, so each start would spend 0.3 s on its bytecode.
    unset PYTHONDONTWRITEBYTECODE
    # Open MPI needs leave to start more ranks than cores; other libraries ignore these.
    export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
}

require_mpiexec() {
    command -v mpiexec >/dev/null || fail "there is no mpiexec on PATH. Load your site's MPI, or unset MPIGRAPH_MPI"
}
