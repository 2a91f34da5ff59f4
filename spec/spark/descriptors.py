"""Prints the Spark Connect messages that pyspark ships, as JSON."""

import importlib
import importlib.util
import json
import os
import sys
import types

# Stand-ins for the packages above the module, whose own code would need pandas and grpcio.
home = importlib.util.find_spec("pyspark").submodule_search_locations[0]
for name in ["pyspark", "pyspark.sql", "pyspark.sql.connect", "pyspark.sql.connect.proto"]:
    sys.modules[name] = types.ModuleType(name)
    sys.modules[name].__path__ = [os.path.join(home, *name.split(".")[1:])]

from google.protobuf.descriptor_pb2 import FieldDescriptorProto
from google.rpc import error_details_pb2, status_pb2

service = importlib.import_module("pyspark.sql.connect.proto.base_pb2").DESCRIPTOR.services_by_name[
    "SparkConnectService"
]
messages = {}


def add(message):
    if message.full_name not in messages:
        fields = messages[message.full_name] = {}
        for field in message.fields:
            fields[field.json_name] = {
                "number": field.number,
                "repeated": field.is_repeated,
                "type": FieldDescriptorProto.Type.Name(field.type).removeprefix("TYPE_").lower(),
                "message": field.message_type and add(field.message_type),
                "values": field.enum_type and {value.name: value.number for value in field.enum_type.values},
            }
    return message.full_name


methods = {
    method.name: {
        "request": add(method.input_type),
        "response": add(method.output_type),
        "streams": [method.client_streaming, method.server_streaming],
    }
    for method in service.methods
}
add(status_pb2.Status.DESCRIPTOR)
add(error_details_pb2.ErrorInfo.DESCRIPTOR)
add(error_details_pb2.RetryInfo.DESCRIPTOR)
json.dump({"methods": methods, "messages": messages}, sys.stdout)
