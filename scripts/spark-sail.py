"""Serves Sail on a free loopback port, and names the port as Spark does."""

import sys
import threading

from pysail.spark import SparkConnectServer

server = SparkConnectServer("127.0.0.1", 0)
server.start()
print("Spark Connect server started at: %s:%d" % server.listening_address, file=sys.stderr, flush=True)
threading.Event().wait()
