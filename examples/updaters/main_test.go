package main

func Example() {
	main()
	// Output:
	// components 1, forest 9, bridges 3, depot to quarry 9
	// components 2, forest 6, bridges 0, depot to quarry 1
}
