package labs_test

import (
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

var _ = It("Direct loss is each segment list's own, and traffic follows as lists come and go", func() {
	Expect(play(`
  - create: &lsp
      name: x-sr-mpls
      from: a
      to: d
      paths: &both [path: [b, d], path: [c, d]]
      measure:
        loss: {method: direct, transmit: 100ms, interval: 1s, report: 1s}
        bandwidth: {interval: 1s, report: 1s}
  - create: {<<: *lsp, name: x-srv6, dataplane: srv6}
  - traffic: {lsp: x-sr-mpls, rate: 2Mbit}
  - traffic: {lsp: x-srv6, rate: 2Mbit}
  - impair: {link: [c, d], loss: 30%}
  - expect: {event: loss, lsp: "x-*", path-id: 2, tx: {near: 30%}}
  - expect: {event: loss, lsp: "x-*", path-id: 1, tx: 0%, sent: {min: 50}}
  - update: {lsp: x-srv6, path: [b, d]}
  - expect: {event: bandwidth, lsp: x-srv6, samples: {near: 2Mbit}}
  - update: {lsp: x-srv6, paths: *both}
  - expect: {event: bandwidth, lsp: x-srv6, path-id: 2, samples: {min: 500kbit, max: 1500kbit}}
`)).To(Succeed())
})
