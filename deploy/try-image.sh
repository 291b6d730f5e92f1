#!/usr/bin/env bash
# Builds the image with buildah, starts it, and makes plans through it. Run it as root.
#
#   deploy/try-image.sh              on python:3.11-slim
#   deploy/try-image.sh --stand-in   on a base made by mmdebstrap, where no registry can be reached
#
# With qemu-x86_64-static installed, a plan is also made on an emulated processor without AVX.
set -euo pipefail
cd "$(dirname "$0")/.."
port=${PORT:-8077}
work=$(mktemp -d)
chmod 755 "$work"
export BUILDAH_ISOLATION=chroot

tool() { buildah --root "$work/storage" --runroot "$work/run" --storage-driver vfs "$@"; }

clean_up() {
    if [[ -n ${server:-} ]]; then
        kill -- "-$server" 2>/dev/null || true
        wait "$server" || true
    fi
    tool rm --all >/dev/null || true
    rm -rf --one-file-system "$work"
}
trap clean_up EXIT

make_stand_in() {
    local base bundle=/etc/ssl/certs/ca-certificates.crt
    mmdebstrap --quiet --variant=essential --include=python3-venv,python-is-python3,libstdc++6 \
        bookworm "$work/base.tar"
    base=$(tool from scratch)
    tool add --quiet "$base" "$work/base.tar" /
    # pip must trust what this machine trusts.
    tool copy --quiet "$base" "$bundle" "$bundle"
    tool config --env PATH=/usr/sbin:/usr/bin:/sbin:/bin --env "PIP_CERT=$bundle" "$base"
    tool commit --quiet --rm "$base" docker.io/library/python:3.11-slim
}

if [[ ${1:-} == --stand-in ]]; then make_stand_in >/dev/null; fi
tool bud --quiet --format docker --tag newsvendor . >/dev/null
container=$(tool from --pull-never localhost/newsvendor)

mkdir -m 777 "$work/files"
cp examples/make_sales.py "$work/files"
inside() { tool run --volume "$work/files:/files" "$@"; }
# Large enough to be read by Polars.
inside "$container" python /files/make_sales.py /files --items 60 --stores 5 --days 400
inside "$container" python -c "from pyarrow import csv, parquet, string
ids = csv.ConvertOptions(column_types={'item': string()})
parquet.write_table(csv.read_csv('/files/sales.csv', convert_options=ids), '/files/sales.parquet')"
echo "It runs as user $(inside "$container" id -u)."

set -m
inside "$container" newsvendor serve --port "$port" >"$work/server.log" 2>&1 &
server=$!
set +m
url=http://127.0.0.1:$port
curl --silent --fail --noproxy '*' --retry 60 --retry-delay 1 --retry-all-errors "$url/readyz" >/dev/null
for kind in csv parquet; do
    curl --silent --show-error --fail --noproxy '*' --header 'Accept: text/csv' \
        --form "sales=@$work/files/sales.$kind" --form "items=@$work/files/items.csv" \
        --form goods=lasting --output "$work/orders.$kind" "$url/v1/plan"
done
cmp "$work/orders.csv" "$work/orders.parquet"
echo "CSV and Parquet give the same $(($(wc -l <"$work/orders.csv") - 1)) orders over HTTP."

if emulator=$(command -v qemu-x86_64-static); then
    cp "$emulator" "$work/files/qemu"
    for kind in csv parquet; do
        inside "$container" /files/qemu -cpu Nehalem /opt/newsvendor/bin/python -m newsvendor \
            plan "/files/sales.$kind" /files/items.csv --output /files/emulated.csv 2>"$work/log"
        echo "Without AVX, $kind gives $(($(wc -l <"$work/files/emulated.csv") - 1)) orders."
    done
fi
