# Turns sorted "KEY VALUE" samples into the benchmark's table, in Markdown.

{ sample[$1, ++count[$1]] = $2 }

function percentile(key, share,    rank) {
    if (!(key in count)) {
        print "no samples of " key >"/dev/stderr"
        exit 1
    }
    rank = int(share * count[key] + 0.999999)
    return sample[key, rank]
}

function median(key) {
    return percentile(key, 0.5)
}

function shown(value) {
    return sprintf(value >= 100 ? "%.0f" : "%.1f", value)
}

function row(figure, ours, others, ratios, target, met) {
    printf "| %s | %s | %s | %s | %s | %s |\n", figure, ours, others, ratios, target,
        met ? "yes" : "**no**"
}

function bounded(figure, value, unit, limit) {
    row(figure, shown(value) " " unit, "", "", limit " " unit, value <= limit)
}

function lookup(users, call, pattern,    key, orp, floor, sssd, nslcd, others, ratios, growth, met) {
    key = "/" call "/" pattern "/"
    orp = median(users key "orp")
    floor = median(users key "floor")
    sssd = median(users key "sss")
    nslcd = median(users key "ldap")
    others = "floor " shown(floor) ", SSSD " shown(sssd) ", nslcd " shown(nslcd)
    ratios = sprintf("%.2f floor, %.2f SSSD, 1/%.0f nslcd", orp / floor, orp / sssd, nslcd / orp)
    if (pattern == "first") {
        row("first look-up of a process, " users, shown(orp) " µs", others,
            sprintf("%.2f SSSD, %.2f nslcd", orp / sssd, orp / nslcd), "1 of each",
            orp <= sssd && orp <= nslcd)
        return
    }
    met = orp <= 1.15 * floor && orp <= (1 + NOISE) * sssd && 15 * orp <= nslcd
    if (users == small) {
        row(call ", " pattern ", " users, shown(orp) " µs", others, ratios, "1.15, 1, 1/15", met)
        return
    }
    # Each is taken against the floor of its own minute, since the machine's speed drifts.
    growth = orp / floor / (median(small key "orp") / median(small key "floor"))
    row(call ", " pattern ", " users, shown(orp) " µs", others,
        ratios sprintf(", %.2f of %d", growth, small), "1.2 of " small, growth <= 1.2)
}

function logons(users,    orp, bind, peers) {
    orp = median(users "/logon/orp")
    bind = median(users "/logon/bind")
    peers = median(users "/logon/peers")
    row("a whole logon, " users, shown(orp) " ms", "bind " shown(bind) ", peers " shown(peers),
        sprintf("%.2f bind, %.2f peers", orp / bind, orp / peers), "1.3, 1",
        orp <= 1.3 * bind && orp <= peers)
    orp = median(users "/rate/orp")
    bind = median(users "/rate/bind")
    row("logons a second, 32 at once, " users, shown(orp), "binds " shown(bind),
        sprintf("%.2f", orp / bind), "0.8 or more", orp >= 0.8 * bind)
}

END {
    NOISE = 0.05
    split("getpwnam getpwuid getgrouplist", calls)
    split("same spread miss", patterns)
    sizes[1] = small
    sizes[2] = large
    print "| figure, users | ORP | the others | ORP's ratio to them | target | met |"
    print "|---|---|---|---|---|---|"
    for (size = 1; size <= 2; size++) {
        for (c = 1; c <= 3; c++) {
            for (p = 1; p <= 3; p++) {
                lookup(sizes[size], calls[c], patterns[p])
            }
        }
        lookup(sizes[size], "getpwnam", "first")
        logons(sizes[size])
    }
    bounded("approval to `getent`, 99th percentile, terminal", percentile("approval/terminal", 0.99), "ms", 100)
    bounded("the same, admin host", percentile("approval/admin", 0.99), "ms", 1000)
    bounded("orpd's peak memory, terminal", median("memory/terminal"), "MB", 20)
    bounded("the same, admin host", median("memory/admin"), "MB", 64)
    bounded("cold start to a full snapshot", median("cold-start") / 1000, "s", 10)
    one = median("fleet/one")
    thousand = median("fleet/thousand")
    row("a logon beside 1,000 terminals", shown(thousand) " ms", "beside one " shown(one),
        sprintf("%.2f", thousand / one), "1.5", thousand <= 1.5 * one)
    bounded("import of 1,000 users", median("import"), "s", 10)
}
