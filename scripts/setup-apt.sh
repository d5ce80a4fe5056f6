# shellcheck shell=bash
# The part of setup.sh that speaks to apt. Mirrors are always those that the machine names.

SYSTEM=$(. /etc/os-release 2>/dev/null && echo "$ID-${VERSION_ID:-}") || SYSTEM=unknown
BACKPORTS=bookworm-backports
DEBIAN_KEYS=/usr/share/keyrings/debian-archive-keyring.gpg
lists_are_fresh=

say() { echo "setup: $*" >&2; }

fail() {
    say "$@"
    exit 1
}

as_root() {
    if [ "$(id -u)" -eq 0 ]; then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        fail "This needs root, and there is no sudo. Have the packages above installed, then try again."
    fi
}

apt_refresh() {
    [ -z "$lists_are_fresh" ] || return 0
    # One dead third-party source must not stop us; the install says if something is missing.
    as_root apt-get -qq update || say "Some package lists could not be updated."
    lists_are_fresh=yes
}

apt_get_install() {
    as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 \
        install --no-install-recommends "$@" >/dev/null ||
        fail "apt could not install: $*"
}

apt_install() {
    if ! command -v apt-get >/dev/null; then
        say "This system has no apt. Please install its equivalents of: $*"
        return
    fi
    say "Installing with apt: $*"
    apt_refresh
    apt_get_install "$@"
}

# The address of the source that serves `main` of this suite. apt reads the sources for us,
# in either format; --no-release-info makes that work before any list is downloaded.
mirror_of() {
    apt-get indextargets --no-release-info --format '$(REPO_URI)' \
        'Identifier: Packages' 'Component: main' "Release: $1" | sed -n 1p
}

# The Debian archive among the sources that apt has fetched, whatever they call the release.
debian_mirror() {
    apt-get indextargets --format '$(REPO_URI)' 'Identifier: Packages' 'Component: main' \
        'Label: Debian' | sed -n 1p | grep . ||
        mirror_of "$(. /etc/os-release && echo "$VERSION_CODENAME")" | grep . ||
        fail "No Debian mirror is named in this machine's apt sources."
}

apt_install_backports() {
    local mirror list=/etc/apt/sources.list.d/dgcompact-backports.list
    say "Installing with apt, from $BACKPORTS: $*"
    if [ -z "$(mirror_of $BACKPORTS)" ]; then
        apt_refresh
        mirror=$(debian_mirror)
        say "Adding $BACKPORTS of $mirror in $list."
        echo "deb $mirror $BACKPORTS main" | as_root tee $list >/dev/null
        lists_are_fresh=
    fi
    apt_refresh
    apt_get_install -t $BACKPORTS "$@"
}

# Fetch a package with a private, throw-away apt state: it needs no root, checks signatures,
# and leaves the sources of a Debian 13 machine as they are.
apt_unpack_from_bookworm() (
    local package=$1 folder=$2 mirror state options
    mirror=$(debian_mirror)
    state=$(mktemp -d)
    trap 'rm -rf "$state"' EXIT
    mkdir -p "$state/lists/partial"
    : >"$state/status"
    echo "deb [signed-by=$DEBIAN_KEYS] $mirror bookworm main" >"$state/sources.list"
    options=(-qq -o "Dir::Etc::SourceList=$state/sources.list" -o Dir::Etc::SourceParts=/dev/null
        -o "Dir::State::Lists=$state/lists" -o "Dir::State::Status=$state/status"
        -o "Dir::Cache=$state" -o Acquire::Languages=none -o APT::Default-Release=
        -o "APT::Sandbox::User=$(id -un)")
    apt-get "${options[@]}" update &&
        (cd "$state" && apt-get "${options[@]}" download "$package") ||
        fail "Could not fetch Debian 12's $package from $mirror."
    dpkg-deb --extract "$state/$package"_*.deb "$folder"
)
