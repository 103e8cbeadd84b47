#!/usr/bin/python3
"""A PCE for one PCC that shares no code with pceplab's, and its control command.

Without an argument it is the PCE. With the argument control, it passes its
standard input on to the PCE, which initiates, moves or removes that LSP.
It sends no Keepalives, so it suits a run of less than a minute.
"""
import json, os, select, socket, struct, sys

CONTROL = ("127.0.0.1", 9000)
OPEN, KEEPALIVE, REPORT, UPDATE, INITIATE = 1, 2, 10, 11, 12


def tlv(kind, value):
    return struct.pack("!HH", kind, len(value)) + value + bytes(-len(value) % 4)


def obj(cls, body):
    return struct.pack("!BBH", cls, 0x12, 4 + len(body)) + body


def message(kind, *objects):
    body = b"".join(objects)
    return struct.pack("!BBH", 0x20, kind, 4 + len(body)) + body


def command(step, srp_id):
    removes = step["action"] == "delete"
    srp = obj(33, struct.pack("!II", removes, srp_id) + tlv(28, struct.pack("!I", 1)))
    ero = obj(7, b"".join(struct.pack("!BBHI", 36, 8, 0x9, label << 12) for label in step["labels"]))
    if step["action"] == "create":
        lsp = obj(32, struct.pack("!I", 0x9) + tlv(17, step["name"].encode()))
        ends = obj(4, socket.inet_aton(step["source"]) + socket.inet_aton(step["destination"]))
        return message(INITIATE, srp, lsp, ends, ero)
    lsp = obj(32, struct.pack("!I", plsp_ids[step["name"]] << 12 | 0x9))
    return message(INITIATE, srp, lsp) if removes else message(UPDATE, srp, lsp, ero)


def note_names(body):
    while body:
        cls, _, length = struct.unpack_from("!BBH", body)
        tlvs = body[8:length] if cls == 32 else b""
        while tlvs:
            kind, size = struct.unpack_from("!HH", tlvs)
            if kind == 17:
                plsp_ids[tlvs[4:4 + size].decode()] = struct.unpack_from("!I", body, 4)[0] >> 12
            tlvs = tlvs[4 + size + -size % 4:]
        body = body[length:]


if sys.argv[1:] == ["control"]:
    text = sys.stdin.read()
    if "labels" not in json.loads(text):
        print("only explicit SR-MPLS paths")
        sys.exit(77)
    socket.socket(type=socket.SOCK_DGRAM).sendto(text.encode(), CONTROL)
    sys.exit()

plsp_ids = {}
steps = socket.socket(type=socket.SOCK_DGRAM)
steps.bind(CONTROL)
pcc = socket.create_server((os.environ["PCEPLAB_PCE_ADDRESS"], 4189)).accept()[0]
types = tlv(34, bytes([0, 0, 0, 1, 1, 0, 0, 0]) + tlv(26, bytes([0, 0, 1, 0])))
pcc.sendall(message(OPEN, obj(1, bytes([0x20, 60, 240, 1]) + tlv(16, struct.pack("!I", 5)) + types)) + message(KEEPALIVE))
for srp_id in range(1, 1 << 31):
    if pcc in select.select([pcc, steps], [], [])[0]:
        header = pcc.recv(4, socket.MSG_WAITALL)
        if not header:
            break
        _, kind, length = struct.unpack("!BBH", header)
        body = pcc.recv(length - 4, socket.MSG_WAITALL) if length > 4 else b""
        if kind == REPORT:
            note_names(body)
    else:
        pcc.sendall(command(json.loads(steps.recv(1 << 16)), srp_id))
