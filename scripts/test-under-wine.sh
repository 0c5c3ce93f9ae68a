#!/usr/bin/env bash
# Run this checkout's tests with Windows' own Python, under wine. Arguments go to pytest:
#
#     scripts/test-under-wine.sh tests/commands/test_batches.py -x
#     scripts/test-under-wine.sh --python -m aspicpy fit hake.yaml      # anything else, in the current folder
#
# It needs wine (Debian's wine and wine64), micromamba and uv, on x86-64 Linux. The first run installs Python and the
# dependencies in the folder ASPICPY_WINE_DIR, by default ~/.cache/aspicpy-wine. Delete that folder to start afresh.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
home=$(realpath -m "${ASPICPY_WINE_DIR:-${XDG_CACHE_HOME:-$HOME/.cache}/aspicpy-wine}")
python=$home/python
version=3.12

need() { command -v "$1" >/dev/null || { echo "$0 needs $1. Install it and try again." >&2; exit 2; }; }
windows_path() { printf 'Z:%s' "${1//\//\\}"; }

need wine
export WINEPREFIX=$home/prefix WINEDEBUG=-all
# No offers to install .NET or a browser, no debugger after a crash, and Microsoft's C library in place of wine's.
export WINEDLLOVERRIDES="mscoree,mshtml,winedbg.exe=;ucrtbase=n,b"
WINEPATH="$(windows_path "$python");$(windows_path "$python/Library/bin")"
PYTHONPATH=$(windows_path "$project")
export WINEPATH PYTHONPATH

if [ ! -e "$home/ready" ]; then
  need micromamba
  mkdir -p "$home"
  micromamba create -q -y -p "$python" --platform win-64 -c conda-forge "python=$version" >&2
  # Wine 8 lacks propsys.VariantToString, which _wmi calls, and CopyFile2. Python does without both.
  rm -f "$python/DLLs/_wmi.pyd"
  mkdir -p "$python/Lib/site-packages"
  echo 'import _winapi; del _winapi.CopyFile2' >"$python/Lib/site-packages/sitecustomize.py"
  { wine wineboot -i && wine winecfg -v win10; } </dev/null >/dev/null 2>&1
  touch "$home/ready"
fi

if ! cmp -s "$project/pyproject.toml" "$home/pyproject.toml"; then
  need uv
  uv pip install -q --python-platform x86_64-pc-windows-msvc --python-version "$version" --link-mode copy \
    --only-binary :all: --target "$python/Lib/site-packages" -r "$project/pyproject.toml" --extra test tzdata
  cp "$project/pyproject.toml" "$home/"
fi

if [ "${1-}" = --python ]; then
  shift
else
  cd "$project"
  set -- -m pytest -p no:cacheprovider "$@"
fi
# Python under wine fails at start-up unless its standard streams are pipes or devices.
{ wine "$python/python.exe" -P "$@" </dev/null 2>&1 >&3 | cat >&2; } 3>&1 | cat
