"""True species trees, gene trees and sequences."""
