# shellcheck shell=bash
# Sourced by the scripts that need Debian's packages.

# Installs those that are missing, as root or through sudo.
install_packages() {
  local as_root=(env DEBIAN_FRONTEND=noninteractive)
  [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$@" 2>/dev/null | grep -cx installed) -lt $# ]] || return 0
  [[ $(id -u) == 0 ]] || as_root=(sudo "${as_root[@]}")
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" apt-get install -qq -y --no-install-recommends "$@" >/dev/null
}
