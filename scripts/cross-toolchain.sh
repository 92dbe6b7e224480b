# shellcheck shell=bash
# Sourced, from the top of the repository, by the scripts that compile for other systems on Debian 12.
#
# Debian's rustc-web comes with the standard library's source, so it can compile for any target.
# Installing it would remove rustup, so it is only unpacked, in target/cross.

cross=$(realpath -m "${CARGO_TARGET_DIR:-target}/cross")
toolchain=$cross/toolchain/usr

# The package that $1 depends on and whose name matches $2. Those names carry a version.
dependency() { apt-cache depends "$1" | awk -v name="$2" '$1 == "Depends:" && $2 ~ name { print $2 }'; }

unpack_toolchain() {
  local runtime llvm package
  runtime=$(dependency rust-web-clippy '^libstd-rust-web-[0-9]')
  if [[ -z $runtime ]]; then
    echo "apt does not know rust-web-clippy. This needs Debian 12, and 'apt-get update' first." >&2
    exit 1
  fi
  llvm=$(dependency "$runtime" '^libllvm')
  rm -rf "$cross/packages"
  mkdir -p "$cross/packages"
  (cd "$cross/packages" && apt-get download -qq rustc-web rust-web-src rust-web-clippy \
    libstd-rust-web-dev "$runtime" "$llvm" libz3-4 libedit2)
  for package in "$cross"/packages/*.deb; do dpkg -x "$package" "$cross/packages/unpacked"; done
  mv "$cross/packages/unpacked" "$cross/toolchain"
  rm -r "$cross/packages"
}

[[ -d $toolchain ]] || unpack_toolchain
toolchain=$(realpath "$toolchain")

# Runs a command with that compiler. RUSTC_BOOTSTRAP lets a stable Cargo take -Zbuild-std.
with_toolchain() {
  LD_LIBRARY_PATH=$toolchain/lib/x86_64-linux-gnu:$toolchain/lib RUSTC=$toolchain/bin/rustc \
    RUSTC_BOOTSTRAP=1 "$@"
}
