#!/bin/sh
# `size` prints how small xz makes the sample. `check` fails unless the sample comes back whole.
set -eu
. ./xz.conf

# Put your own data here. The start of the git program is at hand wherever kaizen is.
sample() { head -c 600000 "$(command -v git)"; }

packed=$(mktemp)
trap 'rm -f "$packed"' EXIT
sample | xz --lzma2="dict=$DICT,mode=$MODE,mf=$MATCH_FINDER,nice=$NICE,lc=$LITERAL_CONTEXT,lp=$LITERAL_POSITION,pb=$POSITION" >"$packed"

case $1 in
size) echo "bytes: $(wc -c <"$packed")" ;;
check) [ "$(xz -d <"$packed" | cksum)" = "$(sample | cksum)" ] ;;
esac
