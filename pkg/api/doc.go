// Package api defines what uflkit's host and its plugins say to each other: the problem
// ([Instance]), the things computed from it ([LPSolution], [Fractional], [Clustering], [Solution])
// and the five roles that a [Plugin] can fill.
//
//	instance -> LPSolver -> Clusterer -> Rounder -> Improvers -> the host checks cost and bound
//	         \-> Heuristic ----------------------/
//
// Clients and sites are numbered from 0. Costs of pairs and prices are per unit of a client's weight.
// Slices in a request may be mapped read-only from a file: never write to them, and do not keep them
// after the call. Structs gain fields between releases, so build them with field names.
package api
