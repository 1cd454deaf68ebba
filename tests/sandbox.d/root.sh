# shellcheck shell=bash
# Makes the throw-away root: this machine's files below, a tmpfs above that takes every write.
# The caller sets $repository, and is the first process of new mount, PID and UTS namespaces.

# An overlay shows one file system, so each one that holds a folder we need gets its own.
mount_points_of() {
    local folder
    for folder in "$@"; do
        stat --format %m "$folder"
    done | LC_ALL=C sort --unique
}

# Relative names keep a comma or colon in a real path out of the mount options.
overlay() {
    local point=$1
    local name=${point//[^[:alnum:]]/_}
    mkdir -p "lower/$name" "upper/$name" "work/$name" "root$point"
    mount --bind "$point" "lower/$name"
    chmod --reference "$point" "upper/$name"
    chown --reference "$point" "upper/$name"
    mount -t overlay overlay "root$point" -o \
        "lowerdir=lower/$name,upperdir=upper/$name,workdir=work/$name,index=off,metacopy=off"
}

# No disk and no real console is within reach.
mount_devices() {
    local device
    mount -t tmpfs -o mode=755 tmpfs root/dev
    for device in null zero full random urandom tty; do
        cp --archive "/dev/$device" root/dev/
    done
    mkdir root/dev/pts root/dev/shm
    mount -t devpts -o newinstance,gid=5,mode=620,ptmxmode=666 devpts root/dev/pts
    mount -t tmpfs tmpfs root/dev/shm
    ln -s pts/ptmx root/dev/ptmx
    ln -s /proc/self/fd root/dev/fd
    ln -s fd/0 root/dev/stdin
    ln -s fd/1 root/dev/stdout
    ln -s fd/2 root/dev/stderr
}

mount_system() {
    mount -t proc proc root/proc
    mount -t sysfs -o ro sysfs root/sys
    mount -t tmpfs -o mode=755 tmpfs root/run
    mkdir -m 1777 root/run/lock
    mount_devices
}

# root_mount LAYER: changes to a new tmpfs, in which root/ is the system and upper/ its changes.
# LAYER, unless empty, is a tar file of an earlier upper/.
root_mount() {
    local layer=$1 points point
    mapfile -t points < <(mount_points_of / /etc /usr /var /var/lib /tmp "${repository:?}" "$PWD")
    mount -t tmpfs -o mode=755 tmpfs "$repository/build/sandbox/mount"
    cd "$repository/build/sandbox/mount" || return
    if [[ -n $layer ]]; then
        tar --extract --file "$layer" --numeric-owner --xattrs --xattrs-include '*'
    fi
    overlay /
    mount_system
    for point in "${points[@]:1}"; do
        # The machine's /run holds its services' sockets, which must stay out of sight.
        if [[ $point != /run ]]; then
            overlay "$point"
        fi
    done
    hostname sandbox
    rm -f root/etc/hostname root/etc/hosts
    echo sandbox >root/etc/hostname
    printf '%s\n' '127.0.0.1 localhost' '::1 localhost ip6-localhost' '127.0.1.1 sandbox' \
        >root/etc/hosts
}

# Unlike chroot, pivot_root leaves a real root, so that further namespaces can be made inside.
root_enter() {
    cd root || return
    pivot_root . .
    umount --lazy --no-canonicalize .
    cd /
}
