package yamlfile_test

import (
	"fmt"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/te"
)

type order struct {
	Name   string             `yaml:"name,required"`
	Items  yamlfile.Map[item] `yaml:"items" most:"3"`
	Tags   []string           `yaml:"tags" most:"3"`
	Wait   *time.Duration     `yaml:"wait"`
	Inline item               `yaml:",inline"`
}

type item struct {
	Count   int        `yaml:"count" min:"1" max:"99"`
	Weight  float64    `yaml:"weight"`
	Urgent  bool       `yaml:"urgent"`
	Metric  te.Metric  `yaml:"metric"`
	Address netip.Addr `yaml:"address"`
}

func decode(text string) (o order, err error) {
	root, err := yamlfile.Parse("o.yaml", []byte(text))
	if err == nil {
		err = root.Decode(&o)
	}
	for i := range o.Items {
		o.Items[i].Key = yamlfile.Node{}
	}
	return o, err
}

func TestDecode(t *testing.T) {
	for text, want := range map[string]order{
		"name: no":                          {Name: "no"},
		`{"name": "\/\\/\"\ud83d\ude00"}`:   {Name: "/\\/\"\U0001f600"},
		"{name: a, count: 20.0}":            {Name: "a", Inline: item{Count: 20}},
		"name: 010":                         {Name: "010"},
		"name: null":                        {Name: "null"},
		"---\nname: a\n---\n":               {Name: "a"},
		`{"name": "a", "count": "7"}`:       {Name: "a", Inline: item{Count: 7}},
		"{NAME: a, Metric: TE, urgent: On}": {Name: "a", Inline: item{Metric: te.TE, Urgent: true}},
		"{name: a, count: 010}":             {Name: "a", Inline: item{Count: 10}},
		"{name: a, count: 0x10}":            {Name: "a", Inline: item{Count: 16}},
		"{name: a, tags: one, wait: 0}":     {Name: "a", Tags: []string{"one"}, Wait: new(time.Duration(0))},
		"{name: a, tags: }":                 {Name: "a", Tags: []string{}},
		"name: a\nitems: {B: &b {count: 1, weight: 2}, b: {count: 3, <<: *b}, c}": {Name: "a", Items: yamlfile.Map[item]{
			{Name: "B", Value: item{Count: 1, Weight: 2}}, {Name: "b", Value: item{Count: 3, Weight: 2}}, {Name: "c"},
		}},
	} {
		if got, err := decode(text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s\ngot  %+v, %v\nwant %+v", text, got, err, want)
		}
	}
}

func TestErrorsGiveThePlaceTheValueAndWhatIsAllowed(t *testing.T) {
	for text, want := range map[string]string{
		"# nothing":                       "o.yaml: the file is empty",
		"count: 1":                        `o.yaml:1: the key "name" is missing`,
		"[a]":                             "o.yaml:1: expected keys and values (name, items,",
		"name:":                           "o.yaml:1: name: expected text, found no value",
		"name: a\ncuont: 1":               `o.yaml:2: unknown key "cuont" (did you mean "count"?); the keys are name,`,
		"{name: a, count:1}":              `o.yaml:1: unknown key "count:1"; put a space after the colon`,
		"name: a\n\nName: b":              `o.yaml:3: the key "Name" is repeated; it is first on line 1`,
		"name: a\ncount: 100":             `o.yaml:2: count: expected a whole number from 1 to 99, found "100"`,
		"name: a\ncount: 1.000":           `o.yaml:2: count: expected a whole number`,
		"name: a\nweight: .nan":           `o.yaml:2: weight: expected a number, such as 2.5, found ".nan"`,
		"name: a\nurgent: 1":              `o.yaml:2: urgent: expected true or false, found "1"`,
		"name: a\nmetric: dealy":          `o.yaml:2: metric: "dealy" is not one of igp, te, hops, delay, jitter, loss (did you mean "delay"?)`,
		"name: a\naddress: 1.2.3":         `o.yaml:2: address: expected an IP address, such as 192.0.2.1 or 2001:db8::1, found "1.2.3"`,
		"name: a\nwait: 5":                `o.yaml:2: wait: "5" has no unit`,
		"{name: a, wait: 1,5ms}":          `o.yaml:1: wait: "1,5ms" has a comma`,
		"name: a\ntags: {a: b}":           "o.yaml:2: tags: expected a list, found keys and values",
		"name: a\ntags: [a, b, c, d]":     "o.yaml:2: tags: there are 4; the limit is 3",
		"name: a\nitems: {a, b, c, d}":    "o.yaml:2: items: there are 4; the limit is 3",
		"name: &n a\n\ncount: *n":         "o.yaml:3: count: expected a whole number",
		"name: a\ncount: *n\nwait: 1s":    "o.yaml:2: not valid YAML: unknown anchor",
		"name: a\nitems:\n\tb:\nwait: 1s": "o.yaml:3: not valid YAML: found character that cannot start any token; indent with spaces",
		"name: a\n  count: 1":             "o.yaml:2: not valid YAML: mapping values are not allowed in this context; check the indentation",
		"items:\n  a:\u00a0b\n  c: d":     "o.yaml:3: not valid YAML: mapping values are not allowed in this context; this line or the one before holds a no-break space",
		"name: a\n---\nname: b":           "o.yaml:3: a second document starts here",
	} {
		if _, err := decode(text); !strings.HasPrefix(fmt.Sprint(err), want) {
			t.Errorf("%s\ngot  %v\nwant %s", text, err, want)
		}
	}
}

func TestLimits(t *testing.T) {
	bomb := "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n"
	for i := range 20 {
		bomb += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i+1, strings.Repeat(fmt.Sprintf("*a%d, ", i), 10))
	}
	for _, test := range []struct{ text, want string }{
		{strings.Repeat(" ", yamlfile.MaxSize+1), "larger than the limit of 16 MiB"},
		{"[" + strings.Repeat("a,", 1_000_000) + "]", "limit of 1000000 keys"},
		{strings.Repeat("[", 65) + strings.Repeat("]", 65), "limit of 64 levels"},
		{strings.Repeat("[", 100_000), "limit of 64 levels"},
		{bomb, "o.yaml:7: aliases expand to more than the limit of 10000000 values"},
		{"tags: [&a " + strings.Repeat("a", 1<<16) + strings.Repeat(", *a", 1<<11) + "]", "limit of 128 MiB of text"},
		{"tags: &a [*a]", "the alias *a is inside the value that it names"},
		{"count: " + strings.Repeat("9", 100_000), "9 ... 9"},
	} {
		if _, err := decode(test.text); !strings.Contains(fmt.Sprint(err), test.want) {
			t.Errorf("got %.200v, want %s", err, test.want)
		}
	}
}

func TestMarshal(t *testing.T) {
	given := order{
		Name: "1", Wait: new(1500 * time.Nanosecond), Tags: []string{"no", "a: b"},
		Items: yamlfile.Map[item]{{Name: "<<", Value: item{Count: 2, Metric: te.TE, Address: netip.IPv6Loopback()}}, {Name: "b"}},
	}
	const want = `name: "1"
items:
  "<<": {count: 2, metric: te, address: '::1'}
  b: {}
tags:
  - "no"
  - 'a: b'
wait: 1.5us
`
	text, err := yamlfile.Marshal(given)
	if err != nil || string(text) != want {
		t.Fatalf("got %v and\n%s", err, text)
	}
	if got, err := decode(want); err != nil || !reflect.DeepEqual(got, given) {
		t.Errorf("it reads back as %+v, %v", got, err)
	}
}

func TestMarshalExpandsTheAliasesOfANode(t *testing.T) {
	root, err := yamlfile.Parse("o.yaml", []byte("a: &a [1, 2]\nb: {c: *a}"))
	if err != nil {
		t.Fatal(err)
	}
	if text, err := yamlfile.Marshal(root.Get("b")); err != nil || string(text) != "{c: [1, 2]}\n" {
		t.Errorf("got %q, %v", text, err)
	}
}

func TestForeignPassesOverUnknownKeysAndNulls(t *testing.T) {
	root, err := yamlfile.Parse("o.json", []byte("{\n\t\"name\":\"a\",\"extra\":1,\n\t\"items\":{\"b\":{\"count\":null,\"more\":[]}}}"))
	if err != nil {
		t.Fatal(err)
	}
	var got order
	if err := root.Foreign().Decode(&got); err != nil || got.Name != "a" || len(got.Items) != 1 {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestWithoutLeavesTheOtherKeysAtTheirLines(t *testing.T) {
	root, err := yamlfile.Parse("o.yaml", []byte("Extra: 1\nname: a\ncount: 0"))
	if err != nil {
		t.Fatal(err)
	}
	if err := root.Without("extra").Decode(new(order)); !strings.HasPrefix(fmt.Sprint(err), "o.yaml:3: count:") {
		t.Errorf("got %v", err)
	}
}
