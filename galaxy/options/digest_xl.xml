<macros>
    <!-- Written by `make galaxy-options`; edit dev/forms.toml. -->
    <token name="@OPTIONS@"><![CDATA[
        #if $side_reactions
            $side_reactions
        #end if
        #if str($enzyme) != 'trypsin' or $more_enzyme
            --enzyme=none
            #if $enzyme
                #for $choice in $enzyme
                    --enzyme='$choice'
                #end for
            #end if
            #for $entry in $more_enzyme
                --enzyme='$entry.text'
            #end for
        #end if
        #if str($missed_cleavages) not in ('', 'None', '3')
            --missed-cleavages='$missed_cleavages'
        #end if
        #if str($fixed_mod) != 'Carbamidomethyl (C)' or $more_fixed_mod
            --fixed-mod=none
            #if $fixed_mod
                #for $choice in $fixed_mod
                    --fixed-mod='$choice'
                #end for
            #end if
            #for $entry in $more_fixed_mod
                --fixed-mod='$entry.text'
            #end for
        #end if
        #if str($variable_mod) != 'Oxidation (M)' or $more_variable_mod
            --variable-mod=none
            #if $variable_mod
                #for $choice in $variable_mod
                    --variable-mod='$choice'
                #end for
            #end if
            #for $entry in $more_variable_mod
                --variable-mod='$entry.text'
            #end for
        #end if
        #if str($peptides.min_length) not in ('', 'None', '5')
            --min-length='$peptides.min_length'
        #end if
        #if str($peptides.max_length) not in ('', 'None', '100')
            --max-length='$peptides.max_length'
        #end if
        #if str($peptides.min_mass) not in ('', 'None', '0.0')
            --min-mass='$peptides.min_mass'
        #end if
        #if str($peptides.max_mass) not in ('', 'None', '6000.0')
            --max-mass='$peptides.max_mass'
        #end if
        #if str($peptides.max_variable_mods) not in ('', 'None', '2')
            --max-variable-mods='$peptides.max_variable_mods'
        #end if
        #if $peptides.semi_specific
            $peptides.semi_specific
        #end if
        #if not $peptides.met_loss
            $peptides.met_loss
        #end if
        #if str($peptides.decoys) not in ('', 'None', 'protein')
            --decoys='$peptides.decoys'
        #end if
        #if str($link_sites.sites) not in ('', 'None')
            --sites='$link_sites.sites'
        #end if
        #if str($link_sites.sites_a) not in ('', 'None')
            --sites-a='$link_sites.sites_a'
        #end if
        #if str($link_sites.sites_b) not in ('', 'None')
            --sites-b='$link_sites.sites_b'
        #end if
        #if $further.rule_out
            #for $choice in $further.rule_out
                --rule-out='$choice'
            #end for
        #end if
    ]]></token>
    <xml name="common_options">
        <param argument="--side-reactions" type="boolean" truevalue="--side-reactions" falsevalue="--no-side-reactions" checked="false" label="Also link residues that react less readily" help="S, T and Y for NHS esters such as DSS and DSSO. The search takes longer."/>
        <param argument="--enzyme" type="select" multiple="true" optional="true" label="Proteases" help="Several are combined in one digest. With none, each FASTA entry stays whole, as for synthetic peptides.">
            <option value="trypsin" selected="true">trypsin</option>
            <option value="trypsin/P">trypsin/P</option>
            <option value="Lys-C">Lys-C</option>
            <option value="Lys-C/P">Lys-C/P</option>
            <option value="Lys-N">Lys-N</option>
            <option value="Arg-C">Arg-C</option>
            <option value="Asp-N">Asp-N</option>
            <option value="Glu-C">Glu-C</option>
            <option value="Glu-C/DE">Glu-C/DE</option>
            <option value="chymotrypsin">chymotrypsin</option>
            <option value="elastase">elastase</option>
            <option value="pepsin">pepsin</option>
            <option value="proteinase-K">proteinase-K</option>
            <option value="LysargiNase">LysargiNase</option>
            <expand macro="quotable"/>
        </param>
        <repeat name="more_enzyme" title="Own cleavage rule">
            <param name="text" argument="--enzyme" type="text" optional="false" label="Own cleavage rule" help="Residues before and after the cut, in [ ] if needed and in { } if forbidden. Trypsin is [KR]|{P}, and [X] is any residue.">
                <expand macro="quotable"/>
                <validator type="empty_field"/>
                <expand macro="cleavage_rule_validator"/>
            </param>
        </repeat>
        <param argument="--missed-cleavages" type="integer" min="0" max="200" value="3" label="Most missed cleavages" help="A linked lysine is not cut, and counts as one."/>
        <param argument="--fixed-mod" type="select" multiple="true" optional="true" label="Fixed modifications">
            <option value="Carbamidomethyl (C)" selected="true">Carbamidomethyl (C)</option>
            <option value="Methylthio (C)">Methylthio (C)</option>
            <option value="Nethylmaleimide (C)">Nethylmaleimide (C)</option>
            <option value="Propionamide (C)">Propionamide (C)</option>
            <option value="TMT6plex (K, N-term)">TMT6plex (K, N-term)</option>
            <option value="TMTpro (K, N-term)">TMTpro (K, N-term)</option>
            <expand macro="quotable"/>
        </param>
        <repeat name="more_fixed_mod" title="Other fixed modification">
            <param name="text" argument="--fixed-mod" type="text" optional="false" label="Other fixed modification" help="A name, formula or mass, then its place: Dimethyl (K, N-term) or +14.01565 (DE).">
                <expand macro="quotable"/>
                <validator type="empty_field"/>
                <expand macro="modification_validator"/>
            </param>
        </repeat>
        <param argument="--variable-mod" type="select" multiple="true" optional="true" label="Variable modifications" help="Mono-links come with the linker; do not add them here.">
            <option value="Oxidation (M)" selected="true">Oxidation (M)</option>
            <option value="Acetyl (Protein N-term)">Acetyl (Protein N-term)</option>
            <option value="Deamidated (NQ)">Deamidated (NQ)</option>
            <option value="Gln-&gt;pyro-Glu (N-term Q)">Gln-&gt;pyro-Glu (N-term Q)</option>
            <option value="Phospho (STY)">Phospho (STY)</option>
            <option value="Carbamidomethyl (C)">Carbamidomethyl (C)</option>
            <expand macro="quotable"/>
        </param>
        <repeat name="more_variable_mod" title="Other variable modification">
            <param name="text" argument="--variable-mod" type="text" optional="false" label="Other variable modification" help="A name, formula or mass, then its place: Methyl (KR) or HO3P (H).">
                <expand macro="quotable"/>
                <validator type="empty_field"/>
                <expand macro="modification_validator"/>
            </param>
        </repeat>
    </xml>
    <xml name="option_sections">
        <section name="peptides" title="Peptides and decoys">
            <param argument="--min-length" type="integer" min="2" value="5" label="Fewest residues in a peptide"/>
            <param argument="--max-length" type="integer" min="2" max="200" value="100" label="Most residues in a peptide"/>
            <param argument="--min-mass" type="float" min="0" value="0.0" label="Lightest peptide (Da)"/>
            <param argument="--max-mass" type="float" min="100" value="6000.0" label="Heaviest peptide (Da)"/>
            <param argument="--max-variable-mods" type="integer" min="0" max="10" value="2" label="Most variable modifications on a peptide"/>
            <param argument="--semi-specific" type="boolean" truevalue="--semi-specific" falsevalue="--no-semi-specific" checked="false" label="Semi-specific digest" help="One end of a peptide may lie anywhere. This makes many times more peptides."/>
            <param argument="--met-loss" type="boolean" truevalue="--met-loss" falsevalue="--no-met-loss" checked="true" label="Also digest each protein without its first methionine"/>
            <param argument="--decoys" type="select" label="Decoys" help="XLFDR cannot estimate an error without them.">
                <option value="protein" selected="true">Reverse each protein</option>
                <option value="peptide">Reverse each peptide</option>
                <option value="none">Add none</option>
            </param>
        </section>
        <section name="link_sites" title="Other link sites than the linker's own">
            <param argument="--sites" type="text" optional="true" label="Sites of both ends" help="For example K,S,N-term. The termini are the protein's.">
                <expand macro="sites_validator"/>
            </param>
            <param argument="--sites-a" type="text" optional="true" label="Sites of the first end">
                <expand macro="sites_validator"/>
            </param>
            <param argument="--sites-b" type="text" optional="true" label="Sites of the second end">
                <expand macro="sites_validator"/>
            </param>
        </section>
        <section name="further" title="Further options">
            <param argument="--rule-out" type="select" multiple="true" optional="true" label="What the search's second look must not try; giving --sites, --no-side-reactions, --min-length, --no-semi-specific or --variable-mod none also rules out the matching part">
                <option value="side-sites">side-sites</option>
                <option value="short-partners">short-partners</option>
                <option value="ragged-ends">ragged-ends</option>
                <option value="modifications">modifications</option>
            </param>
        </section>
    </xml>
</macros>
