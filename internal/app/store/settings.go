package store

import (
	"fmt"
	"reflect"
	"time"

	"go.etcd.io/bbolt"
)

// Settings are what a later start takes over, unless its flags say otherwise.
type Settings struct {
	// Origin identifies the graph file; see Identify. That graph is version 0, unless
	// Step says that it is replayed into an empty one.
	Origin uint64        `msgpack:"origin"`
	Step   time.Duration `msgpack:"step"`
	Window time.Duration `msgpack:"window"`
	// A calendar step or window has months in place of a duration.
	StepMonths   int `msgpack:"step_months,omitempty"`
	WindowMonths int `msgpack:"window_months,omitempty"`

	File       string   `msgpack:"file"`
	Weighted   bool     `msgpack:"weighted"`
	Unweighted bool     `msgpack:"unweighted"`
	Strength   bool     `msgpack:"strength,omitempty"`
	Analyses   []string `msgpack:"analyses"`
	Sources    []string `msgpack:"sources"`
	Formula    string   `msgpack:"formula"`
	Direction  string   `msgpack:"direction"`
	// Options has values of the analyses' own flags, by name.
	Options map[string][]string `msgpack:"options,omitempty"`
}

// PinSource makes a vertex the source of the settings, unless they have one.
func (s *Store) PinSource(name string) error {
	s.settingsLock.Lock()
	defer s.settingsLock.Unlock()
	settings := s.settings
	if len(settings.Sources) > 0 {
		return nil
	}
	settings.Sources = []string{name}
	if err := s.saveSettings(settings); err != nil {
		return fmt.Errorf("cannot store the source of sssp: %w", err)
	}
	return nil
}

// saveSettings writes only what is new, so that a server can start on a full disk. It needs settingsLock.
func (s *Store) saveSettings(settings Settings) error {
	if reflect.DeepEqual(settings, s.settings) {
		return nil
	}
	err := s.db.Update(func(tx *bbolt.Tx) error { return putRecord(tx, settingsBucket, settings) })
	if err == nil {
		s.settings = settings
	}
	return err
}
