name: ${LAB_NAME:=campus}
topology:
  defaults: {kind: linux}
  groups:
    switches: {kind: bridge}
  nodes:
    Zürich: {image: router, exec: ["false"]}
    r2:
    r2-card: {network-mode: "container:r2"}
    pce:
    sw: {group: switches}
  links:
    - endpoints: [Zürich:eth1, r2-card:1/1/c1]
      ipv4: [192.0.2.1/24, 192.0.2.2/24]
      ipv6: [2001:db8::1/64, ""]
    - type: veth
      endpoints:
        - {node: Zürich, interface: eth2, ipv4: 198.51.100.0/31}
        - {node: r2, interface: eth2, ipv4: 198.51.100.1/31}
    - {endpoints: [r2:eth3, pce:eth1], ipv4: [192.0.2.5/24, 192.0.2.6/24]}
    - endpoints: [Zürich:eth3, sw:eth1]
    - endpoints: [r2:eth4, sw:eth2]
    - endpoints: [pce:eth2, sw:eth3]
    - endpoints: [r2:eth5, macvlan:${UPLINK}]
    - {type: dummy, endpoint: {node: r2, interface: lo1}}
