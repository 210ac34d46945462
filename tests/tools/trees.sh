# shellcheck shell=bash
# Sourced by the tests of folders, after common.sh.
# shellcheck disable=SC2154 # which sets $images

# Six images, with various modes and times.
make_tree() {
    mkdir -p tree/box/inner tree/none
    cp "$images/terrain.pgm" tree/a.pgm
    cp "$images/text.pbm" tree/b.pbm
    pnmtopng "$images/terrain.pgm" >tree/box/c.png
    pamtotiff -quiet -lzw "$images/terrain.pgm" >tree/box/IM0001
    pamtofits "$images/terrain.pgm" >tree/box/inner/d.fits
    pnmtoplainpnm "$images/deep.pgm" >tree/box/inner/frame
    chmod 644 tree/a.pgm
    chmod 640 tree/b.pbm
    chmod 400 tree/box/c.png
    chmod 750 tree/box
    ((EUID != 0)) || chown 12:34 tree/b.pbm tree/box/inner
    touch -d '1999-12-31 23:59:58.123456789' tree/b.pbm tree/box
}

# All that must come back: names, kinds, modes, owners, times and bytes.
describe_tree() {
    find "$1" -printf '%y %P %m %U:%G %T@ %l\n' | sort
    (cd "$1" && find . -type f -exec cksum {} + | sort)
}
