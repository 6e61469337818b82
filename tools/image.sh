#!/usr/bin/env bash
# Builds the Dockerfile without a container engine or a registry, and runs a study in the image.
# It needs root, buildah and debootstrap.
set -euo pipefail
cd "$(dirname "$0")/.."

work=$(mktemp --directory)
trap 'rm -rf --one-file-system "$work"' EXIT
buildah=(buildah --root "$work/images" --runroot "$work/run" --storage-driver vfs)

debootstrap --variant=minbase bookworm "$work/base" >/dev/null
# The base trusts the certificates that this machine trusts, so pip works behind a proxy too.
cp /etc/ssl/certs/ca-certificates.crt "$work/base/etc/host.crt"
base=$("${buildah[@]}" from scratch)
"${buildah[@]}" add --quiet "$base" "$work/base" /
"${buildah[@]}" config --env PIP_CERT=/etc/host.crt \
    --env PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "$base"
"${buildah[@]}" commit --quiet --rm "$base" localhost/base
"${buildah[@]}" bud --isolation chroot --format docker --pull-never \
    --build-arg BASE=localhost/base --tag localhost/fewsteps .

container=$("${buildah[@]}" from --pull-never localhost/fewsteps)
run=("${buildah[@]}" run --isolation chroot --volume "$PWD/examples:/examples:ro" "$container" --)
"${run[@]}" bash -c '
    set -euo pipefail
    export FEWSTEPS_API_KEYS=a-key FEWSTEPS_API_KEY=a-key
    fewsteps serve --port 0 --workers 1 >log 2>&1 &
    trap "kill $!; wait" EXIT
    timeout 60 sh -c "until grep -q \"ready at\" log; do sleep 0.2; done" || { cat log; exit 1; }
    grep "the embedded store is /usr/bin/redis-server" log
    export FEWSTEPS_URL=$(grep -oP "ready at \K\S+" log)
    fewsteps analyze /examples/morphology.nex -o study
    test -s study/report.html
    fewsteps figure /examples/dna.fasta /examples/dna.nwk -o tree.pdf
    head -c 4 tree.pdf | grep -q %PDF
'
echo "The image builds, and ran an analysis as its own user on Debian's redis-server."
