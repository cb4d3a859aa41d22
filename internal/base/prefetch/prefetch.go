// Package prefetch asks the processor to load memory that will soon be needed. Unlike a load, such a request holds
// up nothing while it waits. It never faults, whatever the address.
package prefetch
