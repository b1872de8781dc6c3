#!/bin/sh
# Records sqlite.csv.gz: what SQLite reads and writes of its database file while
# it takes orders for a small shop. Needs sqlite3 and strace.
set -eu
out=$(cd "$(dirname "$0")" && pwd)/sqlite.csv.gz
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

sqlite3 shop.db <<'SQL'
PRAGMA page_size = 1024;
CREATE TABLE customers(id INTEGER PRIMARY KEY, name TEXT, spent INTEGER);
CREATE TABLE stock(id INTEGER PRIMARY KEY, title TEXT, quantity INTEGER);
CREATE TABLE orders(id INTEGER PRIMARY KEY, customer INTEGER, item INTEGER);
CREATE INDEX orders_by_customer ON orders(customer);
INSERT INTO customers SELECT value, printf('%0120d', value), 0 FROM generate_series(1, 40000);
INSERT INTO stock SELECT value, printf('%0200d', value), 1000 FROM generate_series(1, 20000);
INSERT INTO orders SELECT value, value * 7919 % 40000 + 1, value * 31 % 20000 + 1 FROM generate_series(1, 60000);
SQL

# A few customers and items are much more popular than the rest.
awk 'BEGIN {
	srand(1)
	print "PRAGMA cache_size = 20;"
	for (i = 0; i < 280; i++) {
		customer = 1 + int(40000 * rand() ^ 4); item = 1 + int(20000 * rand() ^ 4)
		print "BEGIN;"
		print "SELECT count(*) FROM orders WHERE customer = " customer ";"
		print "UPDATE stock SET quantity = quantity - 1 WHERE id = " item ";"
		print "UPDATE customers SET spent = spent + 5 WHERE id = " customer ";"
		print "INSERT INTO orders(customer, item) VALUES (" customer ", " item ");"
		print "COMMIT;"
	}
}' >orders.sql
strace -o calls -ttt -s 0 -e trace=pread64,pwrite64 -P "$PWD/shop.db" sqlite3 shop.db <orders.sql >/dev/null

# A line is: 1700000000.123456 pread64(3, ""..., 1024, 4096) = 1024
awk -F '[ ,()]+' 'BEGIN { print "op,block,blocks,time" }
$2 ~ /^p(read|write)64$/ {
	if (!start) start = $1
	first = int($6 / 512)
	printf "%s,%d,%d,%.6f\n", substr($2, 2, 1), first, int(($6 + $5 + 511) / 512) - first, $1 - start
}' calls | gzip -9n >"$out"
