#!/usr/bin/env bash
# python3, with threads, fork and extension modules, gives the same results as on glibc.
source "$(dirname "$0")/drop_in.sh"

needs python3

cat >work.py <<'END'
import hashlib, json, os, random, threading, zlib

def digest(seed):
    rng = random.Random(seed)
    table = {str(rng.random()): "x" * rng.randrange(600) for _ in range(8000)}
    text = zlib.decompress(zlib.compress(json.dumps(table).encode(), 1))
    return hashlib.sha256(repr(sorted(json.loads(text).items())).encode()).hexdigest()

results = {}
threads = [threading.Thread(target=lambda n=n: results.update({n: digest(n)})) for n in range(4)]
for thread in threads:
    thread.start()
for thread in threads:
    thread.join()
if os.fork() == 0:
    print(digest(4), flush=True)
    os._exit(0)
assert os.wait()[1] == 0 and len(results) == 4
print(sorted(results.items()))
END
export PYTHONMALLOC=malloc
ulimit -v 300000
MALLOC_ARENA_MAX=1 same_results python3 work.py
