"""Regenerate every derivation: python -m derivations"""

from derivations import documents
from symbolic_hybrid.rendering.files import write_whole

for path, document in documents().items():
    write_whole(path, document().encode())
    print(f"{path.parent.name}/{path.name}")
