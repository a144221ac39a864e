#!/usr/bin/env bash
# ljson format and minify with --in-place.
# shellcheck source=tests/cli/harness.sh
. "$(dirname "$0")/harness.sh"

mkdir folder
echo '[ 1 ]' >folder/a
echo '[ 2' >folder/bad
echo '[ 3 ]' >folder/b
chmod 640 folder/a
ln -s folder/b link
gives '' 1 '' minify --in-place --color folder/a folder/bad link && said folder/bad:
holds folder/a '[1]\n'
holds folder/bad '[ 2\n'
holds folder/b '[3]\n'
verdict 'the rights, and the link' "$(stat -c %a folder/a) $(readlink link)" '640 folder/b'

echo '[ 0.1234567890123456789012, 1e-999, 1.0 ]' >folder/b
gives '' 0 '' minify --in-place folder/b
holds folder/b '[0.1234567890123456789012,1e-999,1.0]\n'

chmod 600 folder/b
if setfacl -m user:1234:rw folder/b 2>/dev/null; then
    before=$(getfacl -n folder/b)
    gives '' 0 '' format --in-place folder/b
    verdict 'the access list' "$(getfacl -n folder/b)" "$before"
else
    echo "not tried, for want of setfacl or of a file system that has them: access lists"
fi

echo '[1e400]' >folder/b
gives '' 1 '' format --in-place --canonical folder/b && said 'folder/b: '
holds folder/b '[1e400]\n'

# A write that fails halfway.
echo "[$(seq -s , 5000)]" | tee original >folder/b
verdict 'a file that cannot grow' "$(trap '' XFSZ && ulimit -f 8 && ljson format --in-place folder/b 2>errors; echo $?)" 2
verdict 'the file after that' "$(cmp original folder/b && echo same)" same
verdict 'what is left in the folder' "$(cd folder && shopt -s dotglob && echo *)" 'a b bad'

printf '\x1f\x8b' >archive
for file in - folder /dev/null archive missing; do
    gives '1' 2 '' format --in-place $file
done
gives '1' 2 '' format --in-place

echo '[1]' >only_copy
gives '' 2 '' format --in-place --indent-with '\t' only_copy && said 'white space'
holds only_copy '[1]\n'

finish
