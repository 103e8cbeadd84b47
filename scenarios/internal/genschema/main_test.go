package main

import (
	"bytes"
	"os"
	"testing"
)

func TestTheCommittedSchemasFollowTheFormats(t *testing.T) {
	for name, generate := range documents {
		want, err := generate()
		if err != nil {
			t.Fatal(err)
		}
		if got, err := os.ReadFile("../../../schemas/" + name); err != nil || !bytes.Equal(got, want) {
			t.Errorf("schemas/%s is out of date (%v); run go generate ./schemas", name, err)
		}
	}
}
