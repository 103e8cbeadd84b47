"""A STAMP peer made of scapy's layers: first a Session-Sender, then a Session-Reflector.

Usage: peer.py REFLECTOR. It prints a line of JSON with the replies that it got
from REFLECTOR, and then a line for each packet that it reflects.
"""
import json
import socket
import struct
import sys
import time

from scapy.contrib.stamp import (
    STAMPSessionReflectorTestUnauthenticated as Reply,
    STAMPSessionSenderTestUnauthenticated as Test,
    STAMPTestTLV as TLV,
)
from scapy.layers.inet import UDP

PORT = 862
NTP_EPOCH = 2208988800
SO_TIMESTAMPNS = 35


def dissect(layer, data):
    # The layer takes the length of its TLVs from the UDP header around it.
    return layer(data, _parent=UDP(len=8 + len(data)))


def tlvs(packet):
    # scapy names the flags in reverse order, so they are passed on as a number.
    return [{"flags": int(t.flags), "type": t.type, "length": t.len} for t in packet.tlv_objects]


def send(sock, reflector, sequence):
    extras = [TLV(flags=0x80, type=1, len=8, value=bytes(8)), TLV(flags=0x80, type=200, len=4, value=b"what")]
    test = Test(seq=sequence, ssid=77, ts=time.time() + NTP_EPOCH, tlv_objects=extras)
    sock.sendto(bytes(test), (reflector, PORT))
    reply = dissect(Reply, sock.recv(2048))
    return {
        "number": reply.seq, "sequence": reply.seq_sender, "ssid": reply.ssid, "ttl": reply.ttl_sender,
        "there": float(reply.ts_rx - reply.ts_sender), "held": float(reply.ts - reply.ts_rx), "tlvs": tlvs(reply),
    }


def reflect(sock):
    data, ancillary, _, sender = sock.recvmsg(2048, 64)
    seconds, nanoseconds = struct.unpack("ll", ancillary[0][2])
    test = dissect(Test, data)
    reply = Reply(
        seq=test.seq, ssid=test.ssid, seq_sender=test.seq, err_estimate_sender=test.err_estimate,
        ts_rx=seconds + NTP_EPOCH + nanoseconds / 1e9, ts=time.time() + NTP_EPOCH, tlv_objects=test.tlv_objects)
    reply.fields["ts_sender"] = test.getfieldval("ts")  # bit for bit
    sock.sendto(bytes(reply), sender)
    return {"sequence": test.seq, "ssid": test.ssid, "mbz": test.mbz, "tlvs": tlvs(test)}


def main():
    sender, reflector = (socket.socket(socket.AF_INET, socket.SOCK_DGRAM) for _ in range(2))
    sender.settimeout(10)
    reflector.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
    reflector.bind(("", PORT))
    print(json.dumps([send(sender, sys.argv[1], sequence) for sequence in (10, 11, 13)]), flush=True)
    while True:
        print(json.dumps(reflect(reflector)), flush=True)


main()
