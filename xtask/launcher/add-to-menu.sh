#!/bin/sh
# Puts Stillscope's viewer in this user's menu of applications, and under "Open with".
set -eu
cd "$(dirname "$0")"
data=${XDG_DATA_HOME:-$HOME/.local/share}
install -D stillscope-viewer "$HOME/.local/bin/stillscope-viewer"
install -D -m 644 stillscope.png "$data/icons/hicolor/256x256/apps/stillscope.png"
install -D stillscope.desktop "$data/applications/stillscope.desktop"
if command -v update-desktop-database >/dev/null; then
  update-desktop-database "$data/applications"
fi
