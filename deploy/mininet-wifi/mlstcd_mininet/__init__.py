"""Runs mlstcd in the stations of a Mininet-WiFi network. See docs/mininet-wifi.md.

    with Cluster(net) as cluster:  # after net.build()
        print(cluster.wait_for_plan())
"""

from .cluster import Cluster
from .daemon import Status
from .error import ClusterError
from .programs import find_program

__all__ = ["Cluster", "ClusterError", "Status", "find_program"]
