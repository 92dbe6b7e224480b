name: Test, package and publish

on:
  push:
  pull_request:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # A Linux build needs the C library that it was made with, or a later one.
        os: [ubuntu-22.04, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - run: rustup toolchain install 1.95.0 --component clippy,rustfmt
      - run: rustup default 1.95.0
      - if: runner.os == 'macOS'
        run: rustup target add aarch64-apple-darwin x86_64-apple-darwin
      - run: cargo fmt --all --check
      - run: cargo clippy --locked --workspace --all-targets -- -D warnings
      - run: cargo test --locked --workspace
      - run: cargo xtask package
      - uses: actions/upload-artifact@v4
        with:
          name: stillscope-${{ matrix.os }}
          path: |
            target/dist/*.tar.gz
            target/dist/*.zip
          if-no-files-found: error

  publish:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write # to make the release
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      # A tag that is not v and the package's version names no archive, and fails.
      - name: Publish the three archives
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          name=stillscope-${GITHUB_REF_NAME#v}
          gh release create "$GITHUB_REF_NAME" --verify-tag --title "Stillscope ${GITHUB_REF_NAME#v}" \
            --notes "Unpack the archive for your system, and open INSTALL.txt." \
            "$name-linux-x86_64.tar.gz" "$name-macos-universal.zip" "$name-windows-x86_64.zip"
