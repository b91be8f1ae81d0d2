"""usage: route.py AREAS.geojson CALLER.xml. Prints the URI of the PSAP that serves the caller."""
import sys
from pathlib import Path

import ng112

areas = ng112.Boundaries.load(sys.argv[1])
pidf = ng112.decode(Path(sys.argv[2]).read_bytes(), ng112.Pidf)
print(areas.find(ng112.pidf_choose(pidf)).area.uri)
