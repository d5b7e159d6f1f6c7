# Sentences that are grammatical and mean nothing, so that no word can be guessed from the others.
# The words are short and common. Those with a common homophone are avoided.
templates:
  - The {noun} {past} {preposition} the {adjective} {noun}.
  - The {adjective} {noun} {past_transitive} the {noun}.
  - "{verb} the {noun} and the {noun}."
  - "{question} does the {noun} {verb} the {adjective} {noun}?"
  - The {noun} {past_transitive} the {noun} that {past}.
words:
  noun: [arm, bag, bank, bed, bird, boat, book, box, bridge, cake, chair, child, church, cloud,
    coat, cup, desk, dog, door, dream, farm, field, fish, floor, friend, game, glass, goat, hat,
    hill, house, job, king, lake, lamp, leaf, leg, milk, moon, mouth, nest, park, pen, plate, roof,
    room, rope, salt, school, sheep, ship, shirt, snow, song, spoon, star, stone, street, thumb,
    town, train, tree, truth, voice, wall, wheel, wife, wolf, year, youth]
  adjective: [big, black, brave, bright, brown, calm, cheap, clean, cold, dark, deep, dry, fast,
    flat, fresh, glad, green, hard, hot, huge, kind, large, late, long, loud, pink, proud, quick,
    rich, round, sad, safe, sharp, short, slow, smooth, soft, strange, strong, thick, thin, warm,
    wet, wide, wild, young]
  verb: [bring, build, burn, catch, chase, choose, cook, count, cut, draw, drink, drop, feed, find,
    fix, grab, hang, help, hide, hold, join, keep, kick, leave, lift, love, move, paint, pull,
    push, save, send, shake, spend, take, teach, touch, trust, wash, watch]
  past: [came, crawled, cried, danced, fell, grew, jumped, laughed, lived, looked, ran, sang, sat,
    screamed, shone, slept, slid, smiled, spoke, stood, swam, talked, thought, walked, went, worked]
  past_transitive: [bought, broke, brought, caught, chose, drank, dropped, drove, felt, found,
    gave, held, helped, hit, kept, left, liked, lost, met, moved, paid, pushed, saved, shook,
    stole, told, took, touched]
  preposition: [above, across, behind, below, beside, from, near, over, through, under, with]
  question: [how, when, where, why]
