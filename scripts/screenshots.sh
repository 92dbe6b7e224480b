#!/usr/bin/env bash
# Retakes the pictures in docs/images from the real editor, playing the demo.
# It needs Debian's xvfb, xauth, xdotool, imagemagick and libgl1-mesa-dri.
set -euo pipefail
cd "$(dirname "$0")/.."
if [[ ${1:-} != --on-screen ]]; then
  cargo build --release --locked
  exec xvfb-run -a -s "-screen 0 1100x700x24" scripts/screenshots.sh --on-screen
fi

"${CARGO_TARGET_DIR:-target}/release/stillscope" &
trap 'kill %1' EXIT
window=$(timeout 30 xdotool search --sync --onlyvisible --name '^Stillscope$')
mkdir -p docs/images

point() { xdotool mousemove --window "$window" "$1" "$2" && sleep 0.15; }
click() { point "$1" "$2" && xdotool click 1 && sleep 0.3; }
shoot() { point 3 3 && sleep 0.2 && import -window "$window" -strip "docs/images/$1.png"; }

# The second scene, in which the right channel is late.
sleep 12.5
shoot editor
click 936 577 # Apply fix
click 921 22  # Settings
click 785 69  # its Scope page
shoot settings
click 921 22
click 936 577 # Undo fix
xdotool windowsize "$window" 420 160
sleep 5
shoot strip
