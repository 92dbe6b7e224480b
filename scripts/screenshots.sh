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

# The lead plays from the eighth second to the sixteenth.
sleep 10.5
shoot editor
click 921 22 # Settings
shoot settings
click 921 22

click 782 22 # Tracks
sleep 2
shoot tracks
click 100 266 # The overheads, which are late
sleep 2
shoot pair
click 782 22

click 974 409 # Enlarges Findings
point 600 345
sleep 0.5
import -window "$window" -strip docs/images/findings.png

click 220 620 # Back to the lead
xdotool windowsize "$window" 420 160
sleep 4
shoot strip
