"""The plugin's end of uflkit's protocol, for a rounder on Linux or macOS. See docs/protocol.md."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol, TypeVar

import grpc
import numpy as np
import ufl_plugin_pb2 as pb
from numpy.typing import NDArray

Number = TypeVar("Number", bound=np.generic)

PROTOCOL_VERSION = 1


class Rounder(Protocol):
    """What serve needs."""

    description: pb.Description

    def round(self, req: pb.RoundRequest, stopped: Callable[[], bool]) -> pb.Solution:
        """Choose the sites, and answer at once when stopped() turns true."""


def numbers(array: pb.Array, kind: type[Number]) -> NDArray[Number]:
    """Return an array's numbers, read-only and without copying them."""
    dtype = np.dtype(kind).newbyteorder("<")
    if array.path:
        return np.memmap(array.path, dtype, mode="r", offset=array.offset, shape=array.size // dtype.itemsize)
    return np.frombuffer(array.data, dtype)


class Service:
    """The calls of the service uflkit.plugin.v1.Plugin."""

    def __init__(self, rounder: Rounder) -> None:
        self.rounder = rounder
        self.stopped = 0  # the latest call that was told to stop

    def describe(self, _req: pb.DescribeRequest, _context: grpc.ServicerContext) -> pb.Description:
        return self.rounder.description

    def stop(self, req: pb.StopRequest, _context: grpc.ServicerContext) -> pb.StopReply:
        self.stopped = max(self.stopped, req.call)
        return pb.StopReply()

    def round(self, req: pb.RoundRequest, _context: grpc.ServicerContext) -> Iterator[pb.Reply]:
        call = req.request
        deadline = time.monotonic() + (call.seconds_left if call.HasField("seconds_left") else np.inf)
        solution = self.rounder.round(req, lambda: self.stopped >= call.call or time.monotonic() >= deadline)
        yield pb.Reply(solution=solution)


def serve(rounder: Rounder) -> None:
    """Answer the host's calls until it ends."""
    if os.environ.get("UFLKIT_PLUGIN") != "facility-location":
        print(f"This is a plugin for ufl. Try: ufl plugins check {sys.argv[0]}", file=sys.stderr)
        sys.exit(2)

    service = Service(rounder)
    unary, stream = grpc.unary_unary_rpc_method_handler, grpc.unary_stream_rpc_method_handler
    calls = {
        "Describe": unary(service.describe, pb.DescribeRequest.FromString, pb.Description.SerializeToString),
        "Stop": unary(service.stop, pb.StopRequest.FromString, pb.StopReply.SerializeToString),
        "Round": stream(service.round, pb.RoundRequest.FromString, pb.Reply.SerializeToString),
    }
    server = grpc.server(
        ThreadPoolExecutor(max_workers=2),  # one for the call, and one to hear Stop meanwhile
        handlers=[grpc.method_handlers_generic_handler("uflkit.plugin.v1.Plugin", calls)],
        options=[("grpc.max_receive_message_length", -1)],
    )
    socket = os.path.join(os.environ["PLUGIN_UNIX_SOCKET_DIR"], "plugin")  # only this user can enter the folder
    server.add_insecure_port(f"unix:{socket}")
    server.start()
    print(f"1|{PROTOCOL_VERSION}|unix|{socket}|grpc", flush=True)

    sys.stdin.buffer.read()  # the host holds this pipe open while it lives
    os._exit(0)  # without waiting for a call that is still at work
