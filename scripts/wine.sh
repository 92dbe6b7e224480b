#!/usr/bin/env bash
# Links the Windows build on Debian 12, and runs it under Wine: scripts/wine.sh [STAGE...]
#
#   setup    the compiler, its start-up objects, and a Wine prefix
#   build    the plugin, the command and the host tests; about 13 minutes; run nothing else meanwhile
#   report   `stillscope report` on four formats
#   host     the CLAP host's tests
#   tracks   those with linked instances
#   view     the window at each scale, with screenshots, and its space bar
#   scale    the editor's size in both formats at each scale
#   editor   the editor's other tests, with the host's space bar
#
# With no stage it runs them all. All that it makes is in target/cross/wine. It needs Debian's
# gcc-mingw-w64-x86-64, wine, wine64, xvfb, xauth, xdotool, imagemagick and libgl1-mesa-dri.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/cross-toolchain.sh

target=x86_64-pc-windows-gnu
work=$cross/wine
built=$work/$target/debug
export WINEPREFIX=$work/prefix WINEDEBUG=${WINEDEBUG:--all,err+module}
# No .NET, no browser, and no entries in the desktop's menu.
export WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe='

fail() { echo "FAILED: $*" >&2 && exit 1; }

stage_setup() {
  local tool part objects=$toolchain/lib/rustlib/$target/lib
  for tool in x86_64-w64-mingw32-gcc wine xdotool import; do
    command -v "$tool" >/dev/null || fail "$tool is missing; the top of this script names the packages"
  done
  mkdir -p "$objects" "$work"
  for part in rsbegin rsend; do
    with_toolchain "$toolchain/bin/rustc" --target "$target" --emit "obj=$objects/$part.o" \
      "$toolchain/lib/rustlib/src/rust/library/rtstartup/$part.rs"
  done
  wine wineboot --init
  x86_64-w64-mingw32-gcc -shared scripts/process-prng.c -ladvapi32 \
    -o "$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll"
}

# As cheap as it can be. Only Stillscope is optimised a little, for the tests play minutes of audio.
stage_build() {
  local setting options=()
  for setting in opt-level=1 debug=false debug-assertions=false overflow-checks=false incremental=false \
    'package."*".opt-level=0'; do
    options+=(--config "profile.dev.$setting")
  done
  rm -f "$work/tests"
  with_toolchain cargo test -j1 -Zbuild-std --locked --no-run --test host --target "$target" \
    --target-dir "$work" "${options[@]}" --message-format json-render-diagnostics >"$work/messages"
  grep -o '[^"]*/deps/host-[0-9a-f]*\.exe' "$work/messages" | tail -1 >"$work/tests"
}

# Wine 8.0, like Windows before 10 version 1803, has only the old call for a process's awareness of
# scaling. The window library misreads its answers by one: "per monitor" as unaware, and "system" as
# per monitor. So the programs are made aware of the system's scale.
set_scale() {
  local program
  for program in "$built/stillscope.exe" "$(<"$work/tests")"; do
    cat >"$program.manifest" <<'END'
<assembly xmlns="urn:schemas-microsoft-com:asm.v1" manifestVersion="1.0">
  <application xmlns="urn:schemas-microsoft-com:asm.v3"><windowsSettings>
    <dpiAware xmlns="http://schemas.microsoft.com/SMI/2005/WindowsSettings">true</dpiAware>
  </windowsSettings></application>
</assembly>
END
  done
  # Without this, Wine makes every program aware per monitor, whatever its manifest says.
  wine reg add 'HKCU\Control Panel\Desktop' /v DpiScalingVer /t REG_DWORD /d 4120 /f >/dev/null
  wine reg add 'HKCU\Control Panel\Desktop' /v LogPixels /t REG_DWORD /d $(($1 * 96 / 100)) /f >/dev/null
  wineserver --wait
}

# Fails too if the filter finds no test.
run_tests() {
  [[ -s $work/tests ]] || fail "run the stage 'build' first"
  timeout 600 wine "$(<"$work/tests")" "$@" </dev/null 2>&1 | tee "$work/log"
  grep -q 'test result: ok\. [1-9]' "$work/log" || fail "no test ran"
}

stage_report() {
  local name correlation
  for name in stereo.{flac,m4a,mp3,ogg}; do
    correlation=$(awk -v name="$name" '$1 == name { print substr($4, 1, 4) }' tests/fixtures/files/expected.txt)
    wine "$built/stillscope.exe" report --json "tests/fixtures/files/$name" >"$work/log"
    grep -qF "\"channels\":2,\"correlation\":$correlation" "$work/log" || fail "$name: $(<"$work/log")"
    echo "ok: $name has a correlation of $correlation"
  done
  wine "$built/stillscope.exe" report tests/fixtures/files/stereo.flac
}

stage_host() { run_tests --skip tracks:: --skip editor::; }

stage_tracks() { run_tests tracks:: --test-threads 1; }

picture() { import -window "$1" -strip "$2" && identify -format '%#' "$2"; }

stands_still() {
  local before
  before=$(picture "$1" "$work/frame.png")
  sleep 2
  [[ $(picture "$1" "$work/frame.png") == "$before" ]]
}

# A top-level window, unlike a host's child, can be seen under Wine 8.0.
stage_view() {
  local percent window size
  for percent in 100 125 150 200; do
    set_scale "$percent"
    wine "$built/stillscope.exe" view &
    window=$(timeout 60 xdotool search --sync --onlyvisible --name '^Stillscope$') || fail "no window opened"
    sleep 8
    picture "$window" "$work/view-$percent.png" >/dev/null
    size=$(identify -format %wx%h "$work/view-$percent.png")
    [[ $size == "$((10 * percent))x$((64 * percent / 10))" ]] || fail "at $percent% the window is $size"
    ! stands_still "$window" || fail "at $percent% nothing is drawn"
    echo "ok: at $percent% it is $size; see $work/view-$percent.png"
    if [[ $percent == 100 ]]; then
      xdotool mousemove --window "$window" 3 3 windowfocus --sync "$window" click 1 key space
      sleep 5
      stands_still "$window" || fail "the space bar does not pause"
      echo "ok: the space bar pauses"
    fi
    wineserver --kill
    wait
  done
}

stage_scale() {
  local percent
  for percent in 125 150 200; do
    set_scale "$percent"
    run_tests a_scaled_window --ignored --test-threads 1 --nocapture
    grep -qE "scale: $(awk "BEGIN { print $percent / 100 }")\b" "$work/log" || fail "Wine is not at $percent%"
  done
}

stage_editor() {
  set_scale 100
  run_tests editor:: --ignored --test-threads 1
}

if [[ ${1:-} == --on-screen ]]; then
  # This ends only what runs in our own prefix.
  trap 'wineserver --kill 2>/dev/null || true' EXIT
  "stage_$2"
  exit
fi

[[ $# -gt 0 ]] || set -- setup build report host tracks view scale editor
failed=()
for stage; do
  declare -F "stage_$stage" >/dev/null || fail "there is no stage '$stage'; the top of this script lists them"
  echo "== $stage"
  if ! xvfb-run -a -s "-screen 0 2200x1400x24 -noreset" scripts/wine.sh --on-screen "$stage"; then
    [[ $stage != setup && $stage != build ]] || fail "$stage"
    failed+=("$stage")
  fi
done
[[ ${#failed[@]} == 0 ]] || fail "${failed[*]}"
