"""Grow a random graph on a server, and plot how its components merge.

    coordinator serve &
    python3 examples/feed.py http://127.0.0.1:8080 components.png
"""

import json
import random
import sys
import urllib.request

import matplotlib.pyplot as plt

url, picture = sys.argv[1:]
VERTICES = 500


def call(path, body=None):
    with urllib.request.urlopen(url + path, body and body.encode()) as response:
        return json.load(response)


call("/api/batches", "".join(f"+ {v}\n" for v in range(VERTICES)))
edges, components = [], []
for _ in range(50):
    batch = "".join("+ {} {}\n".format(*random.sample(range(VERTICES), 2)) for _ in range(20))
    call("/api/batches?wait=exact", batch)
    status = call("/api/status")
    edges.append(status["edges"])
    components.append(status["cc"]["components"])

print("most central:", call("/api/closeness?top=1")["top"][0]["vertex"])
plt.plot(edges, components)
plt.xlabel("edges")
plt.ylabel("components")
plt.savefig(picture)
