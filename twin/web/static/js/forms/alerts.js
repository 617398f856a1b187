// Acknowledging and shelving.

import { announceChange, post } from "../api.js";
import { quiet } from "../parts.js";
import { ask, choice, field } from "./form.js";

const DURATIONS = {
  "2 h": "2 hours",
  "8 h": "8 hours",
  "1 d": "1 day",
  "3 d": "3 days",
  "7 d": "1 week",
  "14 d": "2 weeks",
};

const note = () => field("note", "Note (optional)", { maxlength: 1000 });

export function acknowledge({ id, reactor, title }) {
  ask({
    title: `Acknowledge “${title}” on ${reactor}`,
    fields: [quiet("Reminders stop. The alert stays until its cause has passed."), note()],
    submit: "Acknowledge",
    onSubmit: (values) => post(`alerts/${id}/acknowledge`, values).then(() => "Acknowledged."),
  });
}

export function shelve({ id, reactor, title }) {
  ask({
    title: `Shelve “${title}” on ${reactor}`,
    fields: [
      quiet("It stays silent for this long, unless it gets worse."),
      choice("duration", "For", DURATIONS, { value: "8 h" }),
      note(),
    ],
    submit: "Shelve",
    onSubmit: (values) => post(`alerts/${id}/shelve`, values).then(() => "Shelved."),
  });
}

export function unshelve({ id }) {
  post(`alerts/${id}/shelve`, { duration: "0 h" }).then(
    () => announceChange("The alert is back."),
    (error) => announceChange(error.message),
  );
}
