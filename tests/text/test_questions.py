import pytest

from hybrid_tts.text.frontend import FrontEnd

FRONT_END = FrontEnd()
FALLING = """But why did it stop?
So what now?
And why?
Okay so how does it work?
In which year was it built?
To whom did you write?
Mary, where are my keys?
Mary where are my keys?
Hey Sam what time is it?
Who called, Mother?
Where were you, when it rang?
What will you do, if it rains?
If it rains, what will you do?
What is it, do you think?
How are you, my friend?
What's that, then?
What the hell happened, Sam?
Have a look, what do you see?
How many of the people who came to the fair last summer and stayed until the very end were paid?
It is late."""
RISING = """Is it far?
And is it far, Mary?
Mary, can you hear me?
Do you know where it is?
You know what I mean?
When you go, will you call?
When Sam comes, we leave?
Did you see Ann, who is ill?
It is cold, isn't it?
What a day, eh?
That is how it works, right?
What do you want, is it tea?
You went where?
What?"""


@pytest.mark.parametrize("text", [*FALLING.splitlines(), *RISING.splitlines()])
def test_only_yes_or_no_and_tag_questions_rise(text):
    (utterance,) = FRONT_END.sentences(text)
    assert utterance.rises == (text in RISING.splitlines())


def test_only_the_last_piece_of_a_long_question_rises():
    *pieces, last = FRONT_END.sentences("Did " + "the dog run home and " * 10 + "sleep?")
    assert pieces and last.rises
    assert not any(piece.rises for piece in pieces)
