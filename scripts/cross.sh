# shellcheck shell=bash
# What CI and the scripts for other platforms share. They need root on Debian.

# Installs those of some Debian packages that are missing.
install_packages() {
  if [ "$(dpkg-query -W -f '${Status}\n' "$@" 2>/dev/null | grep -c 'ok installed')" -ne $# ]; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
  fi
}

# Debian's cargo, which comes with the source of the standard library, and builds that for each target.
cross_cargo() {
  install_packages cargo-web rustc-web rust-web-src
  RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 CARGO_TARGET_DIR=target/cross /usr/bin/cargo "$1" --locked -Zbuild-std "${@:2}"
}
