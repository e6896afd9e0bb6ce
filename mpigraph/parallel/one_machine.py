"""The variables that keep an MPI library off the network, for ranks that all lie on this machine.

By default each rank would listen on a TCP port of every interface. A library ignores the variables of the others.
"""

import sys

_LOOPBACK = "lo" if sys.platform == "linux" else "lo0"

WITHOUT_NETWORK = {
    # UCX, under MPICH or Open MPI. Its other kind of shared memory, "posix", takes 4 MiB of /dev/shm a rank.
    "UCX_TLS": "self,sysv",
    # libfabric, under MPICH and its relatives. Which providers it has depends on the build, so none is chosen.
    "FI_TCP_IFACE": _LOOPBACK,
    "FI_SOCKETS_IFACE": _LOOPBACK,
    "I_MPI_FABRICS": "shm",
    # Open MPI 5 calls its shared memory "sm", but still knows the name that version 4 has for it.
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
}

# For a process without a launcher. Open MPI 4 would start a daemon that listens, and 5 would leave a file in /dev/shm.
BY_ITSELF = WITHOUT_NETWORK | {"OMPI_MCA_ess_singleton_isolated": "1", "OMPI_MCA_btl": "self"}
