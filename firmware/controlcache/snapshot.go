package controlcache

// A snapshot's image shares each block with its source until either is written.
// The root lets only one operation at a time at a block and its image.

// lookUp returns one more than the pool block that holds an image's block, or 0.
func (w *worker) lookUp(snapshot pointer, block uint32) uint32 {
	leaf := w.load(w.load(snapshot, snapshotDirectory)+block/leafWords, treeEntry)
	if leaf == 0 {
		return 0
	}
	return w.load(leaf+block%leafWords, treeEntry)
}

// findImage returns where the image of a source's block is.
func (w *worker) findImage(snapshot pointer, source place) place {
	if entry := w.lookUp(snapshot, source.block); entry != 0 {
		return place{w.load(snapshot, snapshotPool), entry - 1}
	}
	return source
}

// placeImage returns an image block's place in the pool, giving it one if need be.
func (w *worker) placeImage(snapshot pointer, block uint32) place {
	slot := w.load(snapshot, snapshotDirectory) + block/leafWords
	leaf := w.load(slot, treeEntry)
	if leaf == 0 {
		leaf = w.allocate(slot, w.load(0, systemLeafCursor), leafWords)
	}
	entry := w.load(leaf+block%leafWords, treeEntry)
	if entry == 0 {
		entry = w.allocate(leaf+block%leafWords, w.load(snapshot, snapshotPoolCursor), 1)
	}
	return place{w.load(snapshot, snapshotPool), entry - 1}
}

// preserve is the copy on write. It reports whether the source may be overwritten.
func (w *worker) preserve(snapshot pointer, source place) bool {
	if w.lookUp(snapshot, source.block) != 0 {
		return true
	}
	if !w.readMirror(source, w.block) {
		return false
	}
	// If the pool has lost both its disks, so has the image, and the source goes on.
	if w.writeMirror(w.placeImage(snapshot, source.block), w.block) {
		w.copies.Count++
	}
	return true
}
