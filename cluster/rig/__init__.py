"""What `two_hosts.py` and `two_nodes.py` share: hosts made of namespaces, studies and checks."""
