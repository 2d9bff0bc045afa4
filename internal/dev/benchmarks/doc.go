// Package benchmarks measures Labgate beside what it is measured against. It is a
// module of its own, so that the product does not depend on them.
package benchmarks
