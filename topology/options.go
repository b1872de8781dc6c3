package topology

import (
	"cmp"
	"encoding"
	"fmt"
	"math"
	"reflect"
	"strings"
	"time"
)

// DecodeOptions reads the [options] table, which belongs to the firmware, into
// the struct that into points to. A field's key is its toml tag, or else its
// name, in any letter case. Fields that the config does not give keep their
// values, and a key with no field is an error, so a design without options
// passes a pointer to an empty struct.
//
// A field may be an integer, float, bool, string, [time.Duration], [Bytes] or
// [encoding.TextUnmarshaler], or a slice of one of them.
func (c *Config) DecodeOptions(into any) error {
	target := reflect.ValueOf(into)
	if target.Kind() != reflect.Pointer || target.Elem().Kind() != reflect.Struct {
		return fmt.Errorf("topology: DecodeOptions needs a pointer to a struct, not %T", into)
	}
	var settings []setting
	for _, field := range reflect.VisibleFields(target.Elem().Type()) {
		key, _, _ := strings.Cut(field.Tag.Get("toml"), ",")
		v, err := target.Elem().FieldByIndexErr(field.Index)
		if err == nil && v.CanSet() && !field.Anonymous && key != "-" {
			settings = append(settings, setting{key: fold(cmp.Or(key, field.Name)), read: func(e entry) error { return e.decode(v) }})
		}
	}
	for _, e := range c.entriesUnder("options") {
		_, name := splitKey(e.key)
		s, ok := findSetting(settings, name)
		if !ok {
			advice := cmp.Or(keyAdvice(name, keysOf(settings)), "; it takes none")
			return e.errorf("the %s firmware has no option %s%s", clip(c.Firmware), cite(name), advice)
		}
		if err := s.read(e); err != nil {
			return err
		}
	}
	return nil
}

// checkOptions refuses what no design could decode.
func (c *Config) checkOptions() error {
	for _, e := range c.entriesUnder("options") {
		if e.kind == kindTable {
			return e.mustBe("a single value or a list")
		}
		if _, err := e.list(); err != nil {
			return err
		}
	}
	return nil
}

func (e entry) decode(field reflect.Value) (err error) {
	switch p := field.Addr().Interface().(type) {
	case encoding.TextUnmarshaler:
		if _, err := e.str(); err != nil {
			return err
		}
		if err := p.UnmarshalText([]byte(e.text)); err != nil {
			return e.errorf("%s: %v", e.key, err)
		}
	case *time.Duration:
		*p, err = e.duration()
	case *Bytes:
		*p, err = e.bytes(0, 1<<50)
	default:
		err = e.decodeKind(field)
	}
	return err
}

func (e entry) decodeKind(field reflect.Value) error {
	switch {
	case field.CanInt():
		most := int64(math.MaxInt64) >> (64 - field.Type().Bits())
		n, err := e.integer(-most-1, most)
		field.SetInt(n)
		return err
	case field.CanUint():
		n, err := e.integer(0, math.MaxInt64>>max(0, 63-field.Type().Bits()))
		field.SetUint(uint64(n))
		return err
	case field.CanFloat():
		x, err := e.float()
		if field.OverflowFloat(x) {
			return e.mustBe("a smaller number")
		}
		field.SetFloat(x)
		return err
	case field.Kind() == reflect.Bool:
		b, err := e.boolean()
		field.SetBool(b)
		return err
	case field.Kind() == reflect.String:
		s, err := e.str()
		field.SetString(s)
		return err
	case field.Kind() == reflect.Slice:
		items, err := e.list()
		field.Set(reflect.MakeSlice(field.Type(), len(items), len(items)))
		for i := 0; i < len(items) && err == nil; i++ {
			err = entry{"each item of " + e.key, items[i]}.decode(field.Index(i))
		}
		return err
	}
	return fmt.Errorf("topology: DecodeOptions cannot fill %s, of type %v", e.key, field.Type())
}
