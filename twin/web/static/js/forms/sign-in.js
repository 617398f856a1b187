import { post } from "../api.js";
import { ask, field } from "./form.js";

let pending = null;

/** Asks for the password, over whatever form is open. Settles when the dialog has closed. */
export function signIn() {
  pending ??= new Promise((resolve) => {
    const attributes = { type: "password", autocomplete: "current-password", required: true };
    const form = ask({
      title: "Sign in",
      fields: field("password", "The plant's password", attributes),
      submit: "Sign in",
      isRequired: true,
      onSubmit: (values) => post("session", values).then(() => "Signed in."),
    });
    form.closest("dialog").addEventListener("close", () => {
      pending = null;
      resolve();
    });
  });
  return pending;
}
